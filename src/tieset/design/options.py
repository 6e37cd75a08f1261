"""The ways of building one subsystem that no other way beats."""

from typing import NamedTuple

import numpy as np

from tieset.budget import current_budget
from tieset.design.resources import Whole
from tieset.model import FloatArray

CERTAIN_LOSS = 1e4  # stands for the loss of a subsystem that never works
_BLOCK = 512


class Offer(NamedTuple):
    """A subsystem in numbers: a row for each type."""

    chances: FloatArray  # of working, and of being failed
    uses: Whole
    k: int
    fewest: int
    most: int
    capped: bool  # by the user, so that units themselves are scarce


class Options(NamedTuple):
    counts: Whole  # of each type
    uses: Whole
    loss: FloatArray  # minus the logarithm of the reliability


def options_of(offer: Offer, room: Whole, mixing: bool) -> Options:
    """Add one type after another, and drop the beaten mixes as they appear."""
    types, k = len(offer.chances), offer.k
    counts, uses = np.zeros((1, types), int), np.zeros((1, len(room)), room.dtype)
    # The chances that 0, 1, … k − 1 units work, and that k or more do.
    working = np.eye(1, k + 1)
    for kind, (up, down) in enumerate(offer.chances):
        start = slice(None) if mixing else counts.sum(axis=1) == 0
        layers, layer = [(counts, uses, working)], (counts[start], uses[start], working[start])
        one = np.eye(1, types, kind, int)
        while len(layer[0]):
            number, used, chances = layer
            current_budget().check("listing each subsystem's options")
            grown = down * chances
            grown[:, 1:] += up * chances[:, :-1]
            grown[:, k] += up * chances[:, k]
            used = used + offer.uses[kind]
            units = number.sum(axis=1)
            # Past the fewest units, a copy must still be able to help.
            helps = (units < offer.fewest) | (up > 0) & (chances[:, :k].sum(axis=1) > 1e-300)
            kept = (used <= room).all(axis=1) & (units < offer.most) & helps
            layer = number[kept] + one, used[kept], grown[kept]
            layers.append(layer)
            size = 100.0 * (types + k) * len(layers) * len(counts)
            current_budget().require(size, "listing each subsystem's options")
        counts, uses, working = map(np.concatenate, zip(*layers, strict=True))
        if mixing and kind < types - 1 and len(counts) > _BLOCK:
            units = counts.sum(axis=1)
            short = working[:, :k].cumsum(axis=1).T
            scores = [*short, *uses.T, *[units] * offer.capped]
            kept = unbeaten(scores + [np.maximum(offer.fewest - units, 0)] * (offer.fewest > k))
            counts, uses, working = counts[kept], uses[kept], working[kept]
    enough = counts.sum(axis=1) >= offer.fewest
    loss = loss_of(working[enough, k], working[enough, :k].sum(axis=1))
    counts, uses = counts[enough], uses[enough]
    kept = unbeaten([loss, *uses.T])
    return Options(counts[kept], uses[kept], loss[kept])


@np.errstate(divide="ignore", invalid="ignore")
def loss_of(up: FloatArray | float, down: FloatArray | float) -> FloatArray:
    """−ln(up), with the digits of whichever is smaller."""
    return np.minimum(np.where(np.less(down, 0.5), -np.log1p(-down), -np.log(up)), CERTAIN_LOSS)


def unbeaten(scores: list[np.ndarray]) -> Whole:
    """The rows for which no other row is as low in every score. Of equal rows, one."""
    scores = [np.unique(s, return_inverse=True)[1] if s.dtype == object else s for s in scores]
    order: Whole = np.lexsort(scores[::-1])
    if len(scores) == 2 and len(order):
        second = scores[1][order]
        return np.compress(np.append(True, second[1:] < np.minimum.accumulate(second)[:-1]), order)
    # Of rows that differ in the first score alone, the first beats the rest. That is quick to see.
    rest = np.column_stack(scores[1:])[order]
    by_rest = np.lexsort(rest.T)
    repeats = by_rest[1:][(rest[by_rest[1:]] == rest[by_rest[:-1]]).all(axis=1)]
    order = np.delete(order, repeats)
    kept = order[:0]
    for start in range(0, len(order), _BLOCK):
        current_budget().check("dropping beaten options")
        block = order[start : start + _BLOCK]
        rivals = np.concatenate([kept, block])
        beaten = np.tri(len(block), len(rivals), len(kept) - 1, bool)  # only by earlier rows
        for score in scores[1:]:
            beaten &= score[rivals] <= score[block, None]
        kept = np.concatenate([kept, block[~beaten.any(axis=1)]])
    return kept
