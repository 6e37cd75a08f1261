"""The Aralia fault trees beside SCRAM and relibmss. Takes the folder that holds `aralia/`.

Tieset's times include its import and the reading of the files. SCRAM's cut sets are limited to
order 1, so that it computes little but the probability.
"""

import csv
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from measure import apart, table


def with_tieset(files, cut_sets=False):
    import tieset as ts

    results = {file.stem: ts.analyze(ts.load(file), cut_sets=cut_sets, listed=0) for file in files}
    return {k: (r.unavailability, r.cut_sets and r.cut_sets.count) for k, r in results.items()}


def with_scram(files):
    for file in files:
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", file]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def with_relibmss(files):
    """It counts cut sets only for coherent trees, and gives the others' probability alone."""
    sys.setrecursionlimit(100_000)
    return {file.stem: _relibmss_tree(ElementTree.parse(file)) for file in files}


def _relibmss_tree(tree):
    import relibmss

    context = relibmss.BDD()
    gates = {gate.get("name"): gate[0] for gate in tree.iter("define-gate")}
    chances = {e.get("name"): float(e[0].get("value")) for e in tree.iter("define-basic-event")}
    built = {}

    def build(formula):
        if name := formula.get("name"):
            if name not in built:
                built[name] = build(gates[name]) if name in gates else context.defvar(name)
            return built[name]
        arguments = [build(argument) for argument in formula]
        return {
            "and": lambda: context.And(arguments),
            "or": lambda: context.Or(arguments),
            "not": lambda: context.Not(arguments[0]),
            "xor": lambda: arguments[0] ^ arguments[1],
            "atleast": lambda: context.kofn(int(formula.get("min")), arguments),
        }[formula.tag]()

    (top,) = gates.keys() - {gate.get("name") for gate in tree.iter("gate")}
    diagram = build(gates[top])
    cuts = diagram.minpath()
    return diagram.prob(chances), None if cuts is None else cuts.count()


def shuffled(file, folder):
    """The same tree with new names, and its definitions and arguments in a random order."""
    rng, tree = random.Random(1), ElementTree.parse(file)
    names = sorted({element.get("name") for element in tree.iter() if element.get("name")})
    renamed = dict(zip(names, rng.sample(range(len(names)), len(names)), strict=True))
    for element in list(tree.iter()):
        element[:] = rng.sample(list(element), len(element))
        if element.get("name"):
            element.set("name", f"n{renamed[element.get('name')]}")
    tree.write(Path(folder, file.name))
    return Path(folder, file.name)


def gradient_costs(data):
    """All Birnbaum importances over one evaluation, without recomputing what cancels."""
    import timeit

    import numpy as np

    import tieset as ts
    from tieset.model import Chances
    from tieset.structure.compiled import compile_structure

    def row(name):
        structure = compile_structure(ts.load(data / f"{name}.xml"))
        chances = Chances(*np.array([event.fixed for event in structure.events]).T)
        calls = (
            lambda: structure.evaluate(chances),
            lambda: structure.gradient(chances, weights=np.zeros(len(structure.events))),
        )
        once, gradient = (min(timeit.repeat(call, number=1, repeat=30)) for call in calls)
        return [
            name,
            f"{1000 * once:.2f} ms",
            f"{1000 * gradient:.2f} ms",
            f"{gradient / once:.1f}",
        ]

    return map(row, ("baobab1", "edf9204", "cea9601"))


def rows(data, folder):
    with (data / "expected.csv").open() as stream:
        expected = {row["tree"]: row for row in csv.DictReader(stream)}
    hard = {name: [data / f"{name}.xml"] for name in ("das9701", "nus9601")}
    usual = [file for file in sorted(data.glob("*.xml")) if file.stem not in hard]

    def row(title, files, cut_sets=False, name="", peer=None, limit=600):
        ours = apart(with_tieset, files, cut_sets)
        for tree, (chance, count) in ours.value.items():
            if (known := expected[tree])["probability"]:
                assert math.isclose(chance, float(known["probability"]), rel_tol=1e-9), tree
                assert count in (None, int(known["minimal_cut_sets"])), tree
        cells = [title, f"{ours.seconds:.2f} s", f"{ours.megabytes:,.0f} MB"]
        if peer is None:
            return [*cells, "", ""]
        theirs = apart(peer, files, limit=limit)
        seconds, over = (theirs.seconds, "") if theirs else (limit, "over ")
        return [*cells, f"{name} {over}{seconds:.1f} s", f"{over}{seconds / ours.seconds:.1f}×"]

    yield row(f"{len(usual)} trees, probability", usual, False, "SCRAM", with_scram)
    yield row("The same, with cut-set counts", usual, True, "relibmss", with_relibmss, limit=40)
    yield row("Probability, renamed and shuffled", [shuffled(file, folder) for file in usual])
    yield row("das9701", hard["das9701"], False, "SCRAM", with_scram)
    yield row("das9701, renamed and shuffled", [shuffled(*hard["das9701"], folder)])
    yield row("nus9601", hard["nus9601"])
    yield row("nus9601, renamed and shuffled", [shuffled(*hard["nus9601"], folder)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        columns = ["Work", "Tieset", "Memory", "Peer", "Faster by"]
        table(columns, rows(Path(sys.argv[1], "aralia"), scratch))
    print()
    columns = ["Tree", "One evaluation", "All Birnbaum importances", "In evaluations"]
    table(columns, gradient_costs(Path(sys.argv[1], "aralia")))
