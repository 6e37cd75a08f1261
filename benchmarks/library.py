"""Searching a library of 100,000 parts, in a temporary SQLite file."""

import tempfile
import time
from pathlib import Path

import tieset as ts

PARTS = 100_000
KINDS = ("pump", "valve", "relay", "seal", "bearing")

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        library = ts.Library(Path(folder, "parts.sqlite"))
        parts = [
            ts.Component(
                f"{KINDS[n % 5]}-{n}", mttf=1000 + n, label=f"Series {n % 997} {KINDS[n % 5]}"
            )
            for n in range(PARTS)
        ]
        tasks = {
            f"Store {PARTS:,} parts": lambda: library.add(*parts, time_unit="hour", tags=["stock"]),
            "Search for one part": lambda: library.search("valve-99996"),
            "Search for two common words": lambda: library.search("series pump"),
            "Search in vain": lambda: library.search("turbine"),
            "Search by tag and kind": lambda: library.search(tags=["stock"], kind="component"),
            "Use a part in a model": lambda: [library.resolve("seal-50003", time_unit="year")],
        }
        print("| Work | Entries | Seconds |\n|---|---|---|")
        for title, task in tasks.items():
            start = time.perf_counter()
            found = task()
            count = len(found) + getattr(found, "omitted", 0)
            print(f"| {title} | {count:,} | {time.perf_counter() - start:.3f} |")
