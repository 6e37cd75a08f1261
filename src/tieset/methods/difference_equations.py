"""A chain's state equations, solved in steps of Δt: Π(nΔt) = AⁿΠ(0)."""

import math
from typing import NamedTuple

import numpy as np

from tieset.errors import InputError
from tieset.methods.steps import Unsuitable, Working, number, power, symbol
from tieset.model import FloatArray, Markov, Model, checks

MAX_STATES = 300
MAX_STEPS = 10**9  # beyond this, rounding outgrows the method's own error
_MAX_STATES_IN_FULL = 8


class StateChance(NamedTuple):
    probability: float
    exact: float


class Solution(NamedTuple):
    states: dict[str, StateChance]
    up: float
    down: float
    recovers: bool


def solve(model: Model, time: float | None, steps: int | None, work: Working) -> Solution:
    chain = model.top
    if not isinstance(chain, Markov):
        raise Unsuitable("it needs a top that is a `markov` chain (choose one with --top).")
    if len(chain.states) > MAX_STATES:
        raise Unsuitable(f"the chain has more than {MAX_STATES} states.")
    from tieset.chains.chain import written_chain
    from tieset.chains.process import Process

    solved = Process(written_chain(chain))
    if solved.chain.hazards:
        raise Unsuitable("rates that vary with time have no single matrix A.")
    if time is None or math.isinf(time):
        raise InputError("the difference equations run up to a time. Give --time.")
    names, size = chain.states, len(chain.states)
    rates = _rates(chain)
    exits = rates.sum(axis=0)
    _show_equations(names, rates, work)
    steps = _stable_steps(steps, time, float(exits.max()), names[exits.argmax()])
    matrix = np.diag(np.maximum(1 - exits * time / steps, 0)) + rates * time / steps
    _show_matrix(names, matrix, time, steps, work)

    start = np.array([chain.initial_chances.get(name, 0.0) for name in names], float)
    marks = sorted({0, 1, min(2, steps), steps // 2, steps})
    vectors = [np.linalg.matrix_power(matrix, mark) @ start for mark in marks]
    rows = ([name, *(float(each[at]) for each in vectors)] for at, name in enumerate(names))
    work.step(
        "Step through time",
        "",
        "Π(nΔt) = A Π([n − 1]Δt) = Aⁿ Π(0)",
        f"Π({number(time)}) = {power('A', steps)} Π(0)",
        table=work.table(("State", *(f"n = {mark:,}" for mark in marks)), rows, size),
    )
    exact = solved.states(time)
    states = {
        name: StateChance(float(chance), exact[name].probability or 0.0)
        for name, chance in zip(names, vectors[-1], strict=True)
    }
    rows = (
        [name, "down" if name in chain.down else "up", *each, f"{each[0] - each[1]:+.2g}"]
        for name, each in states.items()
    )
    work.step(
        "Beside the exact solution",
        "The error falls in proportion to Δt. The system works in the states that are up.",
        table=work.table(("State", "System", "By steps", "Exact", "Error"), rows, size),
    )
    down = math.fsum(each.probability for name, each in states.items() if name in chain.down)
    up = math.fsum(each.probability for name, each in states.items() if name not in chain.down)
    return Solution(states, min(up, 1.0), min(down, 1.0), solved.recovers)


def _rates(chain: Markov) -> FloatArray:
    """From the column's state to the row's."""
    from tieset.chains.chain import constant_rate

    at = {name: index for index, name in enumerate(chain.states)}
    rates = np.zeros((len(at), len(at)))
    for start, end, rate in chain.transitions:
        # A rate that varies is, by now, one that leaves a state which is never reached.
        rates[at[end], at[start]] += rate if isinstance(rate, float) else constant_rate(rate) or 0
    return rates


def _stable_steps(steps: int | None, time: float, fastest: float, state: str) -> int:
    needed = fastest * time * (1 - 1e-15)
    if needed > MAX_STEPS:
        raise Unsuitable(f"this chain needs more than {MAX_STEPS:,} steps to be stable.")
    if steps is None:
        return min(MAX_STEPS, int(10 ** max(3, math.ceil(math.log10(100 * needed + 1)))))
    if checks.whole(steps, "the number of steps") > MAX_STEPS:
        raise InputError(f"rounding spoils more than {MAX_STEPS:,} steps. Take fewer.")
    if steps < needed:
        raise InputError(
            f"a step of {time / steps:g} is too large to be stable: state {state!r} is left at the "
            f"rate {fastest:g}, so its probability would turn negative. "
            f"Take --steps {math.ceil(needed)} or more."
        )
    return steps


def _show_equations(names: tuple[str, ...], rates: FloatArray, work: Working) -> None:
    def equation(at: int) -> str:
        flows = [(1, other, rates[at, other]) for other in np.flatnonzero(rates[at]).tolist()]
        flows += [(-1, at, rates[:, at].sum())] * bool(rates[:, at].any())
        terms = ((sign, f"{number(rate)} {symbol('P', names[i])}") for sign, i, rate in flows)
        return f"d{symbol('P', names[at])}/dt = {work.sum(terms)}"

    more = max(0, len(names) - work.listed)
    work.step(
        "The state equations",
        "Each state gains what flows in and loses what flows out."
        + f" {more} more equations are left out." * bool(more),
        *map(equation, range(len(names) - more)),
    )


def _show_matrix(
    names: tuple[str, ...], matrix: FloatArray, time: float, steps: int, work: Working
) -> None:
    if len(names) <= _MAX_STATES_IN_FULL:
        rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
        table = work.table(("To \\ from", *names), rows, len(names))
    else:
        places = np.argwhere(matrix.T).tolist()
        rows = ([names[start], names[end], float(matrix[end, start])] for start, end in places)
        table = work.table(("From", "To", "Entry"), rows, len(places))
    work.step(
        "The matrix A",
        "In one step a state passes rate × Δt of its probability along each transition, and keeps "
        "the rest.",
        f"Δt = {number(time)}/{steps} = {number(time / steps)}",
        table=table,
    )
