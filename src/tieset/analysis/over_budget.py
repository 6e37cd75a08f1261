"""What can still be said of a structure that is too large to compile."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from tieset.analysis import sets
from tieset.analysis.results import Bounds
from tieset.analysis.timeline import Timeline
from tieset.analysis.units import States
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances
from tieset.structure.compiled import Structure
from tieset.structure.logic import Logic, is_monotone
from tieset.structure.program import Program

_EXACT = 1e-9  # relative error
_FOUND = "minimal, and the most probable of those that the lower bound holds"


def rounding_of(structure: Structure) -> str | None:
    error = structure.rounding
    return f"variable elimination, with rounding of about {error:.0e}" if error > _EXACT else None


def what_remains(
    timeline: Timeline, moment: States, filters: Any
) -> tuple[dict[str, Any], dict[str, str]]:
    """The probability by a method that keeps no diagram, or else bounds; and some cut sets."""
    from tieset.structure.bounds import bracket
    from tieset.structure.simplify import simplify

    budget, lowered = current_budget(), timeline.lowered
    chances = Chances(*(each[:, 0] for each in timeline.chances(moment)))
    found: dict[str, Any] = {}
    method = None
    if not timeline.once:
        with suppress(BudgetError), budget.share(0.75):
            structure = Structure(timeline.model, lowered, False, once=True, hurried=True)
            up, down = map(float, structure.evaluate(chances))
            found, method = {"availability": up, "unavailability": down}, rounding_of(structure)
    if found and not filters:
        method = method or timeline.approximation
        return found, dict.fromkeys(found, method) if method else {}

    approximate = dict.fromkeys(found, method) if method else {}
    lower, upper, implicant = 0.0, 1.0, None
    with suppress(BudgetError), budget.share(0.8 if filters else 0.95, 15 if found else np.inf):
        (root,) = simplify(lowered.logic, [lowered.literals[timeline.model.top]])
        lower, upper, implicant = bracket(lowered.logic, root, chances)
    found = found or {"bounds": Bounds(lower, upper)}
    approximate |= dict.fromkeys(found, timeline.approximation) if timeline.approximation else {}
    if filters and implicant and is_monotone(lowered.logic, [root]):
        with suppress(BudgetError):
            found["cut_sets"] = _likely_cut_sets(timeline, root, implicant, moment, filters)
            approximate["cut_sets.listed"] = _FOUND
    return found, approximate


def _likely_cut_sets(
    timeline: Timeline, root: int, implicant: tuple[Program, int], moment: States, filters: Any
) -> sets.MinimalSets:
    from tieset.structure.minimal_sets import as_family, minimal_solutions

    (listed, max_order, cutoff), logic = filters, timeline.lowered.logic
    family = as_family(implicant[0], minimal_solutions(*implicant, True, False))
    names = list(map(timeline.model.name_of, timeline.events))
    numbers = {name: event for event, name in enumerate(names)}
    weights = sets.weights_at(moment, [], True)
    found = sets.summary(family, names, weights, 2 * listed, max_order, cutoff)
    minimal = (x for x in found.listed if _is_minimal(logic, root, [numbers[n] for n in x.members]))
    return replace(found, count=None, by_order=None, listed=list(islice(minimal, listed)))


def _is_minimal(logic: Logic, root: int, cut: list[int]) -> bool:
    """Of a cut set of a coherent formula: whether it needs each of its members."""
    failed = np.zeros((logic.events, len(cut)), bool)
    failed[cut] = ~np.eye(len(cut), dtype=bool)
    return not logic.truth(root, failed).any()
