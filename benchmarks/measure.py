"""What the benchmarks share: work in a process of its own, and Markdown tables."""

import multiprocessing
import resource
from time import perf_counter
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    value: object


def apart(function, *arguments, limit=600):
    """Run in a fresh process, whose peak memory is then the work's own. None past the limit."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measured, (function, arguments)).get(limit)
        except multiprocessing.TimeoutError:
            return None


def _measured(function, arguments):
    start = perf_counter()
    value = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Measured(perf_counter() - start, peak, value)


def table(columns, rows):
    print("| " + " | ".join(columns) + " |")
    print("|---" + "|--:" * (len(columns) - 1) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
