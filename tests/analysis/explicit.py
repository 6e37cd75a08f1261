"""Random mixed models, each beside the one chain of all its parts, solved without subtraction."""

import itertools
import math
import random
from typing import NamedTuple

import numpy as np

import tieset as ts
from tests.chains.exact import unit_by_unit
from tests.truth import is_failed, random_model


class Small(NamedTuple):
    """An independent piece: its chain, and by state the places that it fails in the structure."""

    initial: list
    moves: list  # of (from, to, rate)
    fails: list


def mixed_model(seed, scale=1.0):
    """Failure rates and probabilities are multiplied by `scale`."""
    rng = random.Random(seed)
    skeleton = random_model(seed, components=5, coherent=seed % 3 > 0)
    places, real, pieces, groups = list(skeleton.components), {}, [], []
    repaired = rng.choice([0.0, 0.6, 1.0, 1.0])

    def fields():
        given = {"failure_rate": scale * rng.uniform(0.1, 1)}
        given |= {"repair_rate": rng.uniform(0.5, 4)} if rng.random() < repaired else {}
        return given | ({"initial_failure_probability": scale / 8} if rng.random() < 0.2 else {})

    def any_fields():
        return {"failure_probability": scale / 5} if rng.random() < 0.2 else fields()

    def piece(modes, fails):
        dead = [
            x.get("failure_probability", x.get("initial_failure_probability", 0)) for x in modes
        ]
        moves = [(0, at, x.get("failure_rate", 0)) for at, x in enumerate(modes, 1)]
        moves += [(at, 0, x.get("repair_rate", 0)) for at, x in enumerate(modes, 1)]
        pieces.append(Small([1 - sum(dead), *dead], moves, [set(), *fails]))

    while places:
        place, kind = places.pop(), rng.choice(["plain"] * 3 + ["modes", "standby", "common"])
        if kind == "modes" and places:
            other, whole = places.pop(), rng.random() < 0.3
            modes = {"open": any_fields(), "short": any_fields()}
            unit = ts.Component(place, modes=modes)
            real[place], real[other] = unit.mode("open"), unit if whole else unit.mode("short")
            piece(modes.values(), [{place, other} if whole else {place}, {other}])
        elif kind == "common" and places and not groups:
            members, given = (place, places.pop()), any_fields()
            real |= {name: ts.Component(name, **given) for name in members}
            groups.append(ts.CommonCause("common", members, beta=0.25))
            for share, fails in ((0.75, members[:1]), (0.75, members[1:]), (0.25, members)):
                split = {k: x if k == "repair_rate" else share * x for k, x in given.items()}
                piece([split], [set(fails)])
        elif kind == "standby" and not any(len(each.initial) > 3 for each in pieces):
            repair = {"repair_rate": 2.0 if rng.random() < repaired else 0.0}
            units = (
                ts.Component(f"{place}{at}", failure_rate=scale * rng.uniform(0.1, 1), **repair)
                for at in "ab"
            )
            real[place] = ts.standby(*units, switch_reliability=0.75, crews=1)
            chain = unit_by_unit(real[place])
            states = [state for state in chain.states if state != "unreached"]
            moves = [move for move in chain.transitions if move.start != "unreached"]
            pieces.append(
                Small(
                    [chain.initial_chances.get(state, 0) for state in states],
                    [(states.index(start), states.index(end), x) for start, end, x in moves],
                    [{place} if state in chain.down else set() for state in states],
                )
            )
        else:
            real[place] = ts.Component(place, **(given := any_fields()))
            piece([given], [{place}])
    model = skeleton.changed(lambda part: real.get(part.name, part), common_cause=tuple(groups))
    return model, lambda part=skeleton.top: Explicit(pieces, lambda x: is_failed(part, x)), skeleton


class Explicit:
    def __init__(self, pieces, is_down):
        self.initial, self.rates = np.ones(1), np.zeros((1, 1))
        for initial, moves, _ in pieces:
            own = np.zeros((len(initial), len(initial)))
            for start, end, rate in moves:
                own[start, end] += rate
            self.initial = np.kron(self.initial, initial)
            self.rates = np.kron(self.rates, np.eye(len(own))) + np.kron(
                np.eye(len(self.rates)), own
            )
        states = itertools.product(*(piece.fails for piece in pieces))
        self.down = np.array([is_down(set().union(*state)) for state in states])
        self.rewards = np.array([~self.down, self.down, ~self.down * (self.rates @ self.down)]).T
        self.stopped = self.rates * ~self.down[:, None]

    def at(self, time, first=False):
        """Up, down and failure frequency, then their integrals; `first` stops at a failure."""
        jumps, speed = _uniformised(self.stopped if first else self.rates)
        chances, visited, found = self.initial, 0 * self.initial, np.zeros(6)
        weight = math.exp(-speed * time)
        for count in range(1, int(3 * speed * time) + 60):
            found += weight * np.r_[chances @ self.rewards, visited @ self.rewards / speed]
            chances, visited = chances @ jumps, visited + chances
            weight *= speed * time / count
        return found

    def steady(self):
        jumps, _ = _uniformised(self.rates)
        for _ in range(64):
            jumps = jumps @ jumps
            jumps /= jumps.sum(axis=1, keepdims=True)
        return self.initial @ jumps @ self.rewards

    def mean_life(self):
        """By eliminating the up states one at a time. The last row is the start."""
        up = ~self.down
        table = np.c_[self.rates[up][:, up], self.rewards[up, 2], np.ones(up.sum())]
        table = np.r_[table, [np.r_[self.initial[up], 0, 0]]]
        for state in range(up.sum()):
            entering = state + 1 + np.flatnonzero(table[state + 1 :, state])
            if leaving := table[state, state + 1 : -1].sum():
                shares = table[state, state + 1 :] / leaving
                table[entering, state + 1 :] += np.outer(table[entering, state], shares)
            else:
                table[entering, -1] = math.inf
        return table[-1, -1]


def _uniformised(rates):
    exits = rates.sum(axis=1)
    speed = 2 * exits.max() + 1
    return (rates + np.diag(speed - exits)) / speed, speed
