"""Redundancy allocation beside repyability: all 33 variants of Fyffe's problem."""

from time import perf_counter

import tieset as ts

# Fyffe, Hines and Lee (1968): the reliability, cost and weight of each subsystem's choices.
SUBSYSTEMS = [
    [(0.9, 1, 3), (0.93, 1, 4), (0.91, 2, 2), (0.95, 2, 5)],
    [(0.95, 2, 8), (0.94, 1, 10), (0.93, 1, 9)],
    [(0.85, 2, 7), (0.9, 3, 5), (0.87, 1, 6), (0.92, 4, 4)],
    [(0.83, 3, 5), (0.87, 4, 6), (0.85, 5, 4)],
    [(0.94, 2, 4), (0.93, 2, 3), (0.95, 3, 5)],
    [(0.99, 3, 5), (0.98, 3, 4), (0.97, 2, 5), (0.96, 2, 4)],
    [(0.91, 4, 7), (0.92, 4, 8), (0.94, 5, 9)],
    [(0.81, 3, 4), (0.9, 5, 7), (0.91, 6, 6)],
    [(0.97, 2, 8), (0.99, 3, 9), (0.96, 4, 7), (0.91, 3, 8)],
    [(0.83, 4, 6), (0.85, 4, 5), (0.9, 5, 6)],
    [(0.94, 3, 5), (0.95, 4, 6), (0.96, 5, 6)],
    [(0.79, 2, 4), (0.82, 3, 5), (0.85, 4, 6), (0.9, 5, 7)],
    [(0.98, 2, 5), (0.99, 3, 5), (0.97, 2, 6)],
    [(0.9, 4, 6), (0.92, 4, 7), (0.95, 5, 6), (0.99, 6, 9)],
]
ROWS = [
    {"subsystem": subsystem, "reliability": reliability, "cost": cost, "weight": weight}
    for subsystem, choices in enumerate(SUBSYSTEMS, 1)
    for reliability, cost, weight in choices
]
LIMITS = [{"cost": 130, "weight": weight} for weight in range(159, 192)]


def with_tieset():
    return lambda limits: ts.optimize(ROWS, limits=limits, max_units=8).reliability


def with_repyability():
    from itertools import pairwise

    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    placeholder = FixedEventProbability.from_params(0.1)
    options = {
        name: [
            ComponentOption(f"{index}", reliability, {"cost": cost, "weight": weight})
            for index, (reliability, cost, weight) in enumerate(choices)
        ]
        for name, choices in enumerate(SUBSYSTEMS, 1)
    }
    system = NonRepairableRBD(
        list(pairwise(["in", *options, "out"])), dict.fromkeys(options, placeholder)
    )
    return lambda limits: (
        system.allocate_redundancy(options, budget=limits, max_units=8).reliability
    )


def timed(solve):
    """Each problem is solved from the start, after one that warms the imports up."""
    solve(LIMITS[0])
    start = perf_counter()
    optima = [solve(limits) for limits in LIMITS]
    return perf_counter() - start, optima


def main():
    (ours, optima), (theirs, peer_optima) = timed(with_tieset()), timed(with_repyability())
    apart = max(abs(a - b) for a, b in zip(optima, peer_optima, strict=True))
    print("| Problem | Tieset | repyability | Faster by | Optima differ by at most |")
    print("|---|--:|--:|--:|--:|")
    times = f"{ours:.2f} s | {theirs:.1f} s | {theirs / ours:.0f}×"
    print(f"| Fyffe, 33 weight limits | {times} | {apart:.0e} |")


if __name__ == "__main__":
    main()
