"""A small chain over time: uniformisation for one short step, which is then doubled.

Every sum has terms of one sign and rows are renormalised at each doubling, so stiffness costs no
digits. A time is reached through the steps that its binary digits name.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy import sparse

from tieset.budget import current_budget
from tieset.chains.balance import NEGLIGIBLE, relative_gap
from tieset.chains.chain import Chain, Matrix
from tieset.model import FloatArray

_KEPT_BYTES = 2**27
_SPARSE_FROM = 100  # states
_DOING = "following the chain through time"


class Squaring:
    """Gives the means of `rewards`, which is shaped (measures, states)."""

    def __init__(self, chain: Chain, rewards: Matrix) -> None:
        current_budget().require(40.0 * len(chain) ** 2, _DOING)
        self._initial, self._rewards = chain.initial, sparse.csr_array(rewards).toarray().T
        # A power of two, so that times split into steps without rounding.
        self._rate = 2.0 ** math.frexp(chain.exits.max() or 1.0)[1]
        jumps = (chain.rates + sparse.diags_array(self._rate - chain.exits)) / self._rate
        self._jumps = jumps if len(chain) >= _SPARSE_FROM else jumps.toarray()
        self._step = 0.25 / self._rate
        self._kept: list[tuple[FloatArray, FloatArray]] = []
        self._settled_at = math.inf  # the doubling that changes nothing any more

    def at(self, times: FloatArray) -> FloatArray:
        return self.follow(times)[0]

    def integral(self, time: float) -> FloatArray:
        return np.asarray(self.follow(np.array([time]))[1][0])

    def follow(self, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means at the times, and their integrals up to the times."""
        rest = np.fmod(times, self._step)
        chances, totals = self._short(np.tile(self._initial, (len(times), 1)), rest[:, None])
        left, step = times - rest, self._step
        for level, (moved, gained) in enumerate(self._doublings() if left.any() else ()):
            if level >= self._settled_at:
                going = left > 0
                totals[going] += chances[going] @ gained
                chances[going] = chances[going] @ moved
                totals[going] += (left[going, None] - step) * (chances[going] @ self._rewards)
                break
            going = np.fmod(left, 2 * step) > 0
            totals[going] += chances[going] @ gained
            chances[going] = chances[going] @ moved
            left[going] -= step
            step *= 2
            if not left.any():
                break
        return chances @ self._rewards, totals

    def _short(self, term: FloatArray, span: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Rows of chances after at most one step, and the rewards gained on the way."""
        mean = self._rate * span
        chances, passed = term.copy(), np.zeros((len(term), self._rewards.shape[1]))
        gained, weight = passed.copy(), np.ones_like(mean)
        visited = term  # the chances after some jumps; `term` is that times a Poisson weight
        for jumps in count(1):
            current_budget().check(_DOING)
            passed += visited @ self._rewards
            visited, weight = visited @ self._jumps, weight * mean / jumps
            term, gain = weight * visited, weight * passed
            chances += term
            gained += gain
            if (term <= 1e-17 * chances + NEGLIGIBLE).all() and (gain <= 1e-17 * gained).all():
                break
        total = chances.sum(axis=1, keepdims=True)
        return chances / total, gained / (total * self._rate)

    def _doublings(self) -> Iterator[tuple[FloatArray, FloatArray]]:
        """For each length of step, the chances of the moves and the rewards from each state."""
        if not self._kept:
            self._kept.append(self._short(np.eye(len(self._initial)), np.full((1, 1), self._step)))
        yield from self._kept
        moved, gained = self._kept[-1]
        for level in count(len(self._kept)):
            current_budget().check(_DOING)
            before, gained, moved = moved, gained + moved @ gained, moved @ moved
            moved[moved < 1e-305] = 0.0  # denormal numbers are very slow
            moved /= moved.sum(axis=1, keepdims=True)
            if relative_gap(before, moved) < 1e-14:
                self._settled_at = level
            if level * moved.nbytes < _KEPT_BYTES:
                self._kept.append((moved, gained))
            yield moved, gained
