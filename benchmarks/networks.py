"""Networks beside graphillion. Takes the folder that holds `networks/`.

Tieset's times include its import, reading the unordered table, and finding an order.
"""

import csv
import math
import random
import sys
import tempfile
from pathlib import Path

from measure import apart, table


def with_tieset(file, ends, reliability):
    import tieset as ts

    with ts.Budget(seconds=600):
        return ts.analyze(ts.load(file, reliability=reliability, **ends)).reliability


def with_graphillion(file, ends, reliability):
    from graphillion import GraphSet

    with file.open() as stream:
        links = [(int(row["from"]), int(row["to"])) for row in csv.DictReader(stream)]
    GraphSet.set_universe(links, traversal="bfs", source=ends["source"])
    return GraphSet.reliability(dict.fromkeys(links, reliability), list(ends.values()))


def grid(side, folder):
    links = [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    links += [(node, node + side) for node in range(side * (side - 1))]
    random.Random(1).shuffle(links)
    file = Path(folder, f"grid{side}.csv")
    file.write_text("from,to\n" + "".join(f"{start},{end}\n" for start, end in links))
    return file, {"source": 0, "sink": side * side - 1}, 0.9


def rows(data, folder):
    problems = {f"{side}×{side} grid": grid(side, folder) for side in (11, 12, 13)}
    problems["Kdl, two terminals"] = data / "Kdl.csv", {"source": 11, "sink": 12}, 0.99
    problems["Kdl, all terminals"] = data / "Kdl.csv", {"terminals": "all"}, 0.99
    for title, problem in problems.items():
        ours, peer = apart(with_tieset, *problem), ["", ""]
        if title.startswith("11"):
            theirs = apart(with_graphillion, *problem)
            assert math.isclose(ours.value, theirs.value, rel_tol=1e-11)
            peer = [f"{theirs.seconds:.1f} s", f"{theirs.seconds / ours.seconds:.1f}×"]
        yield [
            title,
            f"{ours.value:.12f}",
            f"{ours.seconds:.2f} s",
            f"{ours.megabytes:.0f} MB",
            *peer,
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        columns = ["Network", "Reliability", "Tieset", "Memory", "graphillion", "Faster by"]
        table(columns, rows(Path(sys.argv[1], "networks"), scratch))
