"""Jobs in parallel, each under a time limit that really stops it.

Workers are fresh interpreters, not forks or `multiprocessing` children, so the caller needs no `__main__`
guard and may be a notebook. They are kept from one call to the next, and end with the caller.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any, Generic, TypeVar

from symrep.formula.errors import InputError

T = TypeVar("T")
Progress = Callable[[int, int], None]

_MOST_WORKERS = 8
_LONGEST = 1e6


@dataclass(frozen=True)
class Job(Generic[T]):
    """`function(*args, **options)`. It is killed soon after `seconds` of processor time.

    The function is module-level. Named as "module:function", it is imported by the worker alone.
    """

    function: Callable[..., T] | str
    args: tuple[Any, ...]
    seconds: float
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 < self.seconds < float("inf"):
            raise InputError(f"the time limit must be a positive number of seconds, not {self.seconds:g}")


@dataclass(frozen=True)
class Finished(Generic[T]):
    """A job's `value`, or its `failure` in words. `refusal` is the `InputError`, if that was the failure."""

    value: T | None
    failure: str
    seconds: float
    refusal: InputError | None = None


class _Worker:
    def __init__(self, *modules: str) -> None:
        settings = {
            "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
            "PYTHONHASHSEED": "0",
            "OPENBLAS_NUM_THREADS": "1",
            "MALLOC_ARENA_MAX": "1",
        }
        self.overdue = False
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from symrep.audit.workers.process import serve; serve()", *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
        )

    def ask(self, request: bytes, seconds: float) -> tuple[bytes | None, str, float]:
        """The worker ends itself by processor time; the clock here catches one that is merely stuck."""
        assert self.process.stdin and self.process.stdout
        limit = min(seconds * 1.1 + 0.5, _LONGEST)
        started, answered = perf_counter(), threading.Event()
        threading.Thread(target=self._watch, args=(answered, min(4 * limit + 4, _LONGEST))).start()
        try:
            pickle.dump((request, limit), self.process.stdin)
            self.process.stdin.flush()
            answer: tuple[bytes | None, str, float] = pickle.load(self.process.stdout)
            return answer
        except (EOFError, OSError, pickle.UnpicklingError):
            code = self.close()
            if self.overdue or (sys.platform != "win32" and code == -signal.SIGPROF):
                failure = f"stopped at the time limit of {seconds:g} s"
            else:
                failure = f"its worker crashed (status {code}), perhaps for want of memory"
            return None, failure, perf_counter() - started
        finally:
            answered.set()

    def _watch(self, answered: threading.Event, patience: float) -> None:
        """A worker that is slow because the machine is busy is left to work."""
        answered.wait(patience)
        while not answered.is_set() and not self.overdue:
            before = self._ticks()
            if not answered.wait(1) and self._ticks() == before:
                self.overdue = True
                self.process.kill()

    def _ticks(self) -> list[bytes]:
        """The processor time that the worker has had, where the system tells."""
        with suppress(OSError):
            return Path(f"/proc/{self.process.pid}/stat").read_bytes().rpartition(b")")[2].split()[11:13]
        return []

    def close(self) -> int:
        self.process.kill()
        with suppress(OSError):
            self.process.__exit__(None, None, None)
        return self.process.wait()


_idle: list[_Worker] = []


def _take() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return _Worker()


@atexit.register
def _dismiss() -> None:
    while _idle:
        _idle.pop().close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(usable, _MOST_WORKERS)


def get_ready(*modules: str) -> None:
    """Start the workers now, so that they import these while the caller reads its input."""
    _idle.extend(_Worker(*modules) for _ in range(cores() - len(_idle)))


def run_jobs(jobs: Iterable[Job[T]], progress: Progress | None = None) -> list[Finished[T]]:
    """Each job's outcome, in order. One that overruns or crashes leaves the others to finish.

    `progress` is called with the number finished and the total. An interrupt kills the busy workers.
    """
    busy: set[_Worker] = set()
    interrupted = threading.Event()

    def run(request: bytes, job: Job[T]) -> tuple[bytes | None, str, float]:
        worker = _take()
        busy.add(worker)
        if interrupted.is_set():
            worker.process.kill()
        answer = worker.ask(request, job.seconds)
        busy.discard(worker)
        if worker.process.returncode is None:
            _idle.append(worker)
        return answer

    with ThreadPoolExecutor(cores()) as pool:
        try:
            futures = [
                pool.submit(run, pickle.dumps((job.function, job.args, job.options)), job) for job in jobs
            ]
            outcomes = {}
            for done, future in enumerate(as_completed(futures), 1):
                outcomes[future] = _finished(*future.result())
                if progress:
                    progress(done, len(futures))
        except BaseException:
            interrupted.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in list(busy):
                worker.process.kill()
            raise
    return [outcomes[future] for future in futures]


def _finished(answer: bytes | None, failure: str, seconds: float) -> Finished[Any]:
    value = None if answer is None else pickle.loads(answer)
    if isinstance(value, InputError):
        return Finished(None, value.message, seconds, value)
    return Finished(value, failure, seconds)
