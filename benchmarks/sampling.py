"""Uncertainty beside SCRAM, simulation beside repyability, and the gain from a second worker.

Needs `scram`, `pip install "repyability[fast]"`, and aralia/baobab1.xml in the data folder.
"""

import json
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

import tieset as ts

SAMPLES = 10_000
BRIDGE = {"a": "sx", "b": "sy", "c": "xt", "d": "yt", "e": "xy"}
SHAPE, SCALE, MU, SIGMA, TIME = 1.5, 100.0, 1.5, 0.5, 10_000.0


def best(work, repeats=3):
    """The shortest time, which leaves out imports and compilation, and the last result."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def uncertainty(data, folder):
    tree = Path(folder, "baobab1.xml")
    deviate = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'
    tree.write_text(re.sub(r"<float [^>]*/>", deviate, (data / "aralia/baobab1.xml").read_text()))
    run = partial(subprocess.check_output, text=True)
    # The order limit spares SCRAM the cut sets, and does not change its probabilities.
    scram = ["scram", "--bdd", "-l", "1", "--uncertainty", "true", "--num-trials", str(SAMPLES)]
    theirs, report = best(lambda: run([*scram, tree]))
    their_mean = float(re.search(r'<mean value="([^"]+)"', report)[1])
    command = [sys.executable, "-m", "tieset", "uncertainty", tree, "--workers", "1", "--json"]
    whole, text = best(lambda: run([*command, "--samples", str(SAMPLES)]))
    ours, _ = best(lambda: ts.uncertainty(ts.load(tree), samples=SAMPLES, workers=1))
    mean = json.loads(text)["unavailability"]["mean"]
    print(f"| {SAMPLES:,} samples of baobab1 | Seconds | Mean | Speed ratio |\n|---|--:|--:|--:|")
    for tool, seconds, value in (
        ("Tieset, reading and sampling", ours, mean),
        ("Tieset, with Python's start", whole, mean),
        ("SCRAM", theirs, their_mean),
    ):
        print(f"| {tool} | {seconds:.3f} | {value:.3g} | {theirs / seconds:.1f}× |")


def simulation():
    import surpyval
    from repyability import RepairableRBD

    laws = {"life": ts.Weibull(SHAPE, SCALE), "repair": ts.Lognormal(MU, SIGMA)}
    links = [
        ts.link(*ends, ts.Component(name, **laws), directed=True) for name, ends in BRIDGE.items()
    ]
    model = ts.network(links, "s", "t")
    print("\n| Repairable bridge | Million events a second | Mean unavailability |\n|---|--:|--:|")
    speeds = []
    for workers in (1, 2):
        work = partial(ts.simulate, model, time=TIME, runs=20_000, workers=workers)
        seconds, found = best(work)
        speeds.append(found.events / seconds / 1e6)
        print(
            f"| Tieset, workers={workers} | {speeds[-1]:.2f} | {found.mean_unavailability[0]:.4g} |"
        )

    unit = {
        "reliability": surpyval.Weibull.from_params([SCALE, SHAPE]),
        "repairability": surpyval.LogNormal.from_params([MU, SIGMA]),
    }
    edges = [tuple(pair) for pair in ("sa", "sb", "ac", "ae", "ed", "bd", "ct", "dt")]
    peer = RepairableRBD(edges, dict.fromkeys(BRIDGE, unit))
    plain = {"seed": 0, "control_variate": False, "conditional": False, "curve_points": 101}
    for engine, runs in (("numba", 5000), ("python", 200)):
        seconds, result = best(
            partial(peer.availability, TIME, mc_samples=runs, engine=engine, **plain)
        )
        events = runs * found.events / found.runs  # the same system has as many in a run
        down = 1 - result.sample_mean_availability
        print(f"| repyability, {engine} engine | {events / seconds / 1e6:.2f} | {down:.4g} |")
    print(f"\nTwo workers are {speeds[1] / speeds[0]:.2f} times as fast as one.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as folder:
            uncertainty(Path(sys.argv[1]), folder)
    simulation()
