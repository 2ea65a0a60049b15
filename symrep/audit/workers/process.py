"""The process that runs jobs for `workers`: pickles come in on stdin and answers go out on stdout."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from symrep.formula.errors import InputError

MEMORY = 1_900_000_000


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not be taken for an answer
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _limit_resources()
    sys.setrecursionlimit(5000)  # pickling a long proof recurses several times for each step
    gc.set_threshold(5000, 50, 100)  # at the usual thresholds, a sixth of a search goes on collecting
    threading.Thread(target=_leave_with, args=(os.getppid(),), daemon=True).start()
    for module in sys.argv[1:]:
        resolve_name(module)
    with suppress(EOFError, BrokenPipeError):
        while True:
            answer = _answer(*pickle.load(sys.stdin.buffer))
            _die_after(0)
            pickle.dump(answer, answers)
            answers.flush()
    os._exit(0)


def _answer(request: bytes, seconds: float) -> tuple[bytes | None, str, float]:
    """The pickled value or `InputError`, or else what went wrong; and the seconds it took."""
    started = time.perf_counter()
    try:
        function, args, options = pickle.loads(request)
        function = resolve_name(function) if isinstance(function, str) else function
        _die_after(seconds)
        started = time.perf_counter()
        try:
            value: Any = function(*args, **options)
        except InputError as error:
            value = error
        return pickle.dumps(value), "", time.perf_counter() - started
    except MemoryError:
        failure = "it needs more than the 2 GB of memory allowed"
    except RecursionError:
        failure = "the formulas are nested too deeply"
    except Exception as error:  # a fault must cross to the caller, who reports it with the claim
        failure = f"an internal error ({type(error).__name__}: {str(error)[:200]})"
    return None, failure, time.perf_counter() - started


def _limit_resources() -> None:
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_AS, MEMORY), (resource.RLIMIT_CORE, 0)):
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or soft > most:
                with suppress(ValueError, OSError):
                    resource.setrlimit(kind, (most, hard))


def _die_after(seconds: float) -> None:
    """Have the system end this process after that much processor time, even inside compiled code."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(0)
