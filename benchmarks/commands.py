"""Whole commands: the start-up, and how time and memory grow with a model ten times longer."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from measure import table

PYTHON = Path(sys.executable)
TIESET = PYTHON.with_name("tieset")


def run(*arguments, program=TIESET):
    """Seconds and megabytes."""
    start = perf_counter()
    process = subprocess.Popen([program, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return perf_counter() - start, usage.ru_maxrss / 1024


def bridges(count):
    steps = ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3))
    links = [f"{3 * at + start},{3 * at + end}\n" for at in range(count) for start, end in steps]
    Path("links.csv").write_text("from,to\n" + "".join(links))
    ends = "--source", 0, "--sink", 3 * count
    return "analyze", "links.csv", *ends, "--reliability", 0.999, "--cut-sets"


def modules(count):
    lines = ["components:"]
    lines += [f"  {x}{at}: {{failure_probability: 1e-3}}" for at in range(count) for x in "abc"]
    lines += ["systems:", f"  top: {{or: [{', '.join(f'm{at}' for at in range(count))}]}}"]
    for at in range(count):
        pairs = f"{{and: [a{at}, b{at}]}}, {{and: [b{at}, c{at}]}}, {{and: [a{at}, c{at}]}}"
        lines.append(f"  m{at}: {{or: [{pairs}]}}")
    Path("tree.yaml").write_text("\n".join(lines))
    return "analyze", "tree.yaml", "--cut-sets", "--importance"


def lives(count):
    rng = random.Random(1)
    times = (rng.weibullvariate(1000, 1.5) for _ in range(count))
    lines = [f"{min(time, 1200):.3f},{'S' if time > 1200 else 'F'}\n" for time in times]
    Path("lives.csv").write_text("time,status\n" + "".join(lines))
    return "fit", "lives.csv"


def growth():
    sizes = {"bridges in a chain": (bridges, 1000), "independent modules": (modules, 2000)}
    for title, (make, count) in (sizes | {"rows of life data": (lives, 100_000)}).items():
        (seconds, memory), (more_seconds, more_memory) = run(*make(count)), run(*make(10 * count))
        yield [
            f"{count:,} and {10 * count:,} {title}",
            f"{seconds:.2f} s and {more_seconds:.2f} s",
            f"{more_seconds / seconds:.1f}×",
            f"{memory:.0f} MB and {more_memory:.0f} MB",
            f"{more_memory / memory:.1f}×",
        ]


def start_up():
    run("examples", "bridge")
    commands = {
        "`tieset analyze bridge.yaml`": lambda: run("analyze", "bridge.yaml"),
        "Python importing NumPy, for scale": lambda: run("-c", "import numpy", program=PYTHON),
    }
    rounds = [[command()[0] for command in commands.values()] for _ in range(21)]
    for title, seconds in zip(commands, zip(*rounds, strict=True), strict=True):
        yield [title, f"{statistics.median(seconds):.2f} s", f"{min(seconds):.2f} s"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        table(["Command", "Median of 21 runs", "Best"], start_up())
        print()
        table(["Model", "Time", "Ratio", "Memory", "Ratio"], growth())
