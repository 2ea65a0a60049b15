import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from symrep.audit.workers.pool import Job, run_jobs
from symrep.formula.errors import InputError
from symrep.formula.theory import Domain

FOR_EVER = Job(sum, (range(10**18),), 0.1)  # one call into C, which no Python signal handler could stop
linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or needs Linux's memory limit")


def test_an_overrun_a_crash_and_an_error_leave_the_others_to_finish():
    jobs = [FOR_EVER, Job(os.abort, (), 5), Job(divmod, (1, 0), 5), *(Job(pow, (2, n), 5) for n in range(6))]
    overrun, crash, error, *rest = run_jobs(jobs)
    assert "time limit of 0.1 s" in overrun.failure and overrun.value is None
    assert "crashed" in crash.failure
    assert "ZeroDivisionError" in error.failure
    assert [outcome.value for outcome in rest] == [1, 2, 4, 8, 16, 32]


def test_workers_are_reused_and_what_they_print_is_no_answer():
    outcomes = run_jobs([Job(print, ("noise" * 9999,), 5), *[Job(os.getpid, (), 5)] * 40])
    assert not any(outcome.failure for outcome in outcomes)
    assert len({outcome.value for outcome in outcomes[1:]}) <= 8


def test_bad_input_comes_back_as_a_refusal():
    (outcome,) = run_jobs([Job(Domain.read, ("complex",), 5)])
    assert isinstance(outcome.refusal, InputError) and "expected 'real'" in outcome.failure


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_a_time_limit_is_positive(seconds):
    with pytest.raises(InputError, match="time limit"):
        Job(abs, (1,), seconds)


@linux
def test_memory_is_held_within_two_gigabytes():
    (outcome,) = run_jobs([Job(bytearray, (2 * 10**9,), 5)])
    assert "2 GB" in outcome.failure


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@linux
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_script_needs_no_main_guard_and_leaves_no_workers(write, stop):
    script = write(
        "script.py",
        "import os, signal, time\n"
        "from symrep.audit.workers.pool import Job, run_jobs\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "print(*{x.value for x in run_jobs([Job(os.getpid, (), 5)] * 8)}, flush=True)\n"
        "run_jobs([Job(time.sleep, (100,), 100)] * 8)\n",
    )
    with subprocess.Popen(
        [sys.executable, script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        workers = parent.stdout.readline().split()
        assert workers and all(running(int(pid)) for pid in workers)
        time.sleep(0.2)
        parent.send_signal(stop)
        parent.wait(30)
    deadline = time.monotonic() + 30
    while any(running(int(pid)) for pid in workers) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(running(int(pid)) for pid in workers)
