"""Chains solved in 80-digit arithmetic, and blocks followed one named unit at a time."""

import mpmath
import numpy as np

import tieset as ts
from tests.truth import is_failed
from tieset.model import Chances, Standby
from tieset.structure.compiled import compile_structure


def works(part):
    structure = compile_structure(ts.Model(part))

    def function(failed):
        return structure.evaluate(Chances(1.0 - failed, 1.0 * failed)).up > 0.5

    return structure.events, function


@mpmath.workdps(80)
def exact_chances(block, time):
    """By state of a hand-written chain: the probability at the time, and the time spent so far."""
    number = {state: at for at, state in enumerate(block.states)}
    size = len(number)
    generator = mpmath.zeros(size + 1)
    for start, end, rate in block.transitions:
        generator[number[end], number[start]] += rate
        generator[number[start], number[start]] -= rate
    for state, chance in block.initial_chances.items():
        generator[number[state], size] = chance
    moved = mpmath.expm(generator * time)
    chances = moved[:size, :size] * generator[:size, size]
    return {state: (float(chances[at]), float(moved[at, size])) for state, at in number.items()}


def written_out(start, moves, is_down):
    """The hand-written chain of everything that `moves(state)` reaches from {state: chance}."""
    states, transitions = list(start), []
    for state in states:
        for target, rate in moves(state):
            if rate:
                states += [target] * (target not in states)
                transitions.append((state, target, rate))
    transitions += [("unreached", state, 1.0) for state in start]
    return ts.markov(transitions, initial=start, down=[s for s in states if is_down(s)])


def unit_by_unit(block):
    """A standby or dependent block with a letter for each unit, then one for the weather.

    A unit runs, waits, is being installed or is failed; the weather is normal or stormy.
    """
    units, standby = block.units, isinstance(block, Standby)
    weather = None if standby else block.environment
    needed = block.running if standby else len(units)
    entering = "I" if standby and block.installation_rate else "R"

    def put(state, at, letter):
        return state[:at] + letter + state[at + 1 :]

    def is_down(state):
        failed = {unit.name for unit, letter in zip(units, state, strict=False) if letter == "F"}
        return state.count("R") < needed if standby else is_failed(block.structure, failed)

    def moves(state):
        stormy, exposed = state[-1] == "s", block.failures_while_down or not is_down(state)
        if weather:
            yield state[:-1] + "sn"[stormy], weather.calm_rate if stormy else weather.storm_rate
        for at, (unit, letter) in enumerate(zip(units, state, strict=False)):
            if letter == "F":
                served = state[:at].count("F") < (block.crews or len(units))
                if served and (not stormy or weather.repair_in_storm):
                    vacant = state.count("R") + state.count("I") < needed
                    yield put(state, at, entering if vacant else "W"), unit.repair_rate
                continue
            if letter == "I":
                yield put(state, at, "R"), block.installation_rate
            rate = unit.failure_rate if letter == "R" else unit.idle_failure_rate or 0
            rate *= exposed * (weather.failure_factor if stormy else 1)
            after = put(state, at, "F")
            if letter != "W" and "W" in state:
                yield put(after, state.index("W"), entering), rate * block.switch_reliability
                rate *= 1 - block.switch_reliability
            yield after, rate

    return written_out({("R" * needed).ljust(len(units), "W") + "n": 1.0}, moves, is_down)


def measures(process, times=(0.3, 4.0)):
    """Everything that a process says, as one array."""
    first = process.first_passage()
    return np.hstack(
        [
            *process.at(np.array(times)),
            *first.at(np.array(times)),
            process.totals(times[-1]),
            process.steady(),
            process.mean_time_to_failure(),
        ]
    )
