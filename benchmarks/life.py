"""A censored Weibull fit beside surpyval, and how reading and fitting a sheet scales."""

import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import surpyval

import tieset as ts
from tieset.formats.tables import parse_table


def seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def units(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Times, and whether each is a suspension. About 40% are."""
    random = np.random.default_rng(1)
    lives, stops = 100 * random.weibull(1.8, size), random.uniform(0, 220, size)
    return np.minimum(lives, stops), stops < lives


def compare(size: int, repeats: int) -> None:
    times, stopped = units(size)

    def ours() -> ts.Weibull:
        return ts.fit(times[~stopped], times[stopped], distribution="weibull").life

    def theirs() -> object:
        return surpyval.Weibull.fit(times, stopped.astype(int))

    difference = abs(ours().shape / theirs().beta - 1)
    mine, peer = seconds(ours, repeats), seconds(theirs, repeats)
    print(f"| {size:,} | {mine:.3g} | {peer:.3g} | {peer / mine:.1f}× | {difference:.0e} |")


def whole_sheet(size: int, folder: str) -> None:
    path = Path(folder, "life.csv")
    rows = (f"{time:.9g},{'S' if stop else 'F'}\n" for time, stop in zip(*units(size), strict=True))
    path.write_text("time,status\n" + "".join(rows))
    taken = seconds(lambda: ts.fit(path).to_dict(), 2)
    tracemalloc.start()
    ts.fit(parse_table(path.read_bytes())).to_dict()
    print(f"| {size:,} | {taken:.2f} | {tracemalloc.get_traced_memory()[1] / 2**20:.0f} |")
    tracemalloc.stop()


if __name__ == "__main__":
    print("Parameters and covariance; tests of fit are not part of either side.\n")
    print("| Units | Tieset (s) | surpyval (s) | Ratio | Shapes differ by |\n|---|---|---|---|---|")
    compare(20, 30)
    compare(1_000_000, 3)
    print("\nFrom a CSV file to all four fits, with their tests, bounds and regressions.\n")
    print("| Rows | Seconds | Peak MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        whole_sheet(30_000, folder)
        whole_sheet(300_000, folder)
