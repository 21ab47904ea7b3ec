"""Taking times and peaks of memory."""

import gc
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Mapping
from statistics import median

_BATCH_SECONDS = 0.02


def agree(what: str, *results: object) -> None:
    if any(result != results[0] for result in results):
        raise SystemExit(f"The runners do not agree on {what}.")


def race(runners: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Return each runner's median processor time in microseconds.

    They take turns in short batches, so that a busy moment of the machine hits them alike. The
    garbage collector stays on, as it is in a server.
    """
    timers = {
        name: timeit.Timer(run, gc.enable, time.process_time) for name, run in runners.items()
    }
    calls = {
        name: max(1, int(_BATCH_SECONDS / min(timer.repeat(3, 1))))
        for name, timer in timers.items()
    }
    times: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(rounds):
        for name, timer in timers.items():
            times[name].append(timer.timeit(calls[name]) / calls[name] * 1e6)
    return {name: median(each) for name, each in times.items()}


def peak_kib(runner: Callable[[], object]) -> float:
    runner()
    gc.collect()
    tracemalloc.start()
    runner()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1024


def race_fresh(programs: Mapping[str, tuple[str, str]], rounds: int) -> dict[str, float]:
    """Like `race`, for ``(set-up, code)`` that must run in a new process each time."""
    times: dict[str, list[float]] = {name: [] for name in programs}
    with tempfile.TemporaryDirectory() as bytecode:
        # All get their bytecode from the first round, as installed packages have theirs.
        env = {**os.environ, "PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        for _ in range(rounds + 1):
            for name, (setup, code) in programs.items():
                lines = ["import time", setup, "t = time.process_time()", code]
                script = "\n".join([*lines, "print(time.process_time() - t)"])
                seconds = float(subprocess.check_output([sys.executable, "-c", script], env=env))
                times[name].append(seconds * 1e6)
    return {name: median(each[1:]) for name, each in times.items()}
