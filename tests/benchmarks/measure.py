"""The baseline that every ratio refers to, and what one command costs."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from time import perf_counter, process_time

import numpy as np


def baseline():
    """Seconds and CPU seconds to draw, normalise, compare and average a million splits."""
    return np.median([_one_baseline() for _ in range(5)], axis=0)


def _one_baseline():
    started, used = perf_counter(), process_time()
    shares = np.random.default_rng(1).lognormal(0, 0.3, (1_000_000, 16))
    shares /= shares.sum(axis=1, keepdims=True)
    shares[(shares > 0.04).all(axis=1)].mean(axis=0)
    return perf_counter() - started, process_time() - used


def apart(function, *arguments):
    """In a new process, so that no fit is inherited."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost_of(*arguments):
    """Call this before `baseline`: a child's peak memory is never reported below its parent's."""
    command = [sys.executable, "-m", "dashboard", *map(str, arguments)]
    started = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        said = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = perf_counter() - started
    if status:
        sys.exit(said)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6)
