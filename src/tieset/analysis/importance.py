"""How much each component matters, at one moment."""

from typing import NamedTuple

import numpy as np

from tieset.analysis.modes import conditional
from tieset.analysis.timeline import Timeline, given_working
from tieset.analysis.units import States
from tieset.budget import current_budget
from tieset.errors import BudgetError
from tieset.model import Chances, FloatArray

_CANCELLED = 1e-4  # a difference this much smaller than its terms is evaluated afresh
_BATCH = 64
_ROUNDED = "importance.birnbaum"


class Importance(NamedTuple):
    """Q is the system's unavailability, and Q1 and Q0 its values with the part failed and not."""

    birnbaum: float | None = None  # Q1 - Q0
    criticality: float | None = None  # 1 - Q0 / Q
    fussell_vesely: float | None = None  # a cut set that holds it has occurred, given failure
    diagnostic: float | None = None  # it is failed, given failure
    raw: float | None = None  # Q1 / Q
    rrw: float | None = None  # Q / Q0
    structural: float | None = None  # Birnbaum's, with all states equally likely
    failure_share: float | None = None  # of the system's failures, which it sets off


def importance_of(
    timeline: Timeline, moment: States | None
) -> tuple[dict[str, Importance], dict[str, str]]:
    """By name, and the methods behind what is not exact. Without a moment, `structural` alone."""
    approximate: dict[str, str] = {}
    even = np.full((len(timeline.events), 1), 0.5)
    for rows in timeline.modes:
        even[rows] = 1 / (len(rows) + 1)
    columns = {"structural": _birnbaum(timeline, States(even, even, even, even), approximate)}
    if approximate.pop(_ROUNDED, None):
        approximate["importance.structural"] = "small values are right only to about 1e-15"
    if moment:
        columns |= _at_moment(timeline, moment, approximate)
    table = zip(*(column.tolist() for column in columns.values()), strict=True)
    measures = (
        Importance(**{key: x + 0.0 for key, x in zip(columns, row, strict=True) if x == x})
        for row in table
    )
    return dict(zip(timeline.structure.names, measures, strict=True)), approximate


@np.errstate(all="ignore")
def _at_moment(
    timeline: Timeline, moment: States, approximate: dict[str, str]
) -> dict[str, FloatArray]:
    chances, down = timeline.chances(moment), moment.down[:, 0]
    birnbaum = _birnbaum(timeline, moment, approximate)
    system = float(timeline.structure.evaluate(chances).down[0])
    columns = {"birnbaum": birnbaum}
    if system > 0:
        failed, sound = system + moment.up[:, 0] * birnbaum, system - down * birnbaum
        unsure = np.minimum(failed, sound) < _CANCELLED * system
        unsure[[row for rows in timeline.modes for row in rows]] = True
        failed[unsure], sound[unsure] = _conditioned(timeline, moment, np.flatnonzero(unsure))
        columns |= {
            "criticality": birnbaum * down / system,
            "fussell_vesely": _unions(timeline, chances, birnbaum * down, approximate) / system,
            "diagnostic": np.minimum(down * failed / system, 1.0),
            "raw": failed / system,
            "rrw": system / sound,
        }
    if timeline.changes and timeline.has_frequency:
        is_plain = timeline.monotone and not timeline.modes
        flows = birnbaum[:, None] * moment.failures if is_plain else None
        failures = (timeline.failures_by_event(moment) if flows is None else flows)[:, 0]
        columns["failure_share"] = failures / failures.sum()
    return columns


def _birnbaum(timeline: Timeline, moment: States, approximate: dict[str, str]) -> FloatArray:
    structure, chances = timeline.structure, timeline.chances(moment)
    try:
        with current_budget().share(0.4, at_most_seconds=20):
            slopes = structure.gradient(chances)[:, 0]
    except BudgetError:
        slopes = structure.gradient(chances, weights=np.zeros_like(chances.up))[:, 0]
        approximate[_ROUNDED] = (
            "values far below the unavailability, and the measures made from them, are right "
            "only to about 1e-15 of the unavailability"
        )
    for rows in timeline.modes:
        # What each mode adds to a working component's risk; a part not in one may be in another.
        added = structure.gradient(given_working(chances, rows))[rows, 0]
        others = (1 - np.eye(len(rows))) * moment.down[rows, 0]
        total = moment.up[rows, 0] + others.sum(axis=1)
        spread = (others * (added[:, None] - added)).sum(axis=1) + moment.up[rows, 0] * added
        slopes[rows] = np.divide(spread, total, out=added, where=total > 0)
    return slopes


def _conditioned(timeline: Timeline, moment: States, events: np.ndarray) -> FloatArray:
    """The system's unavailability given that each event has occurred, and that it has not."""
    given, found = timeline.chances(moment), [np.zeros((2, 0))]
    siblings = {row: rows for rows in timeline.modes for row in rows}
    for start in range(0, len(events), _BATCH):
        current_budget().check("finding the importance", start / len(events))
        batch = events[start : start + _BATCH].tolist()
        up, down = (np.tile(each[:, :, None], (1, 2, len(batch))) for each in given)
        for at, event in enumerate(batch):
            up[event, :, at], down[event, :, at] = (0.0, 1.0), (1.0, 0.0)
            if rows := siblings.get(event):
                is_this = np.array(rows) == event
                modes = np.column_stack([is_this, np.where(is_this, 0.0, moment.down[rows, 0])])
                working = np.array([0.0, moment.up[event, 0]])
                up[rows, :, at], down[rows, :, at] = conditional(working, modes)
        found.append(timeline.structure.evaluate(Chances(up, down)).down)
    return np.concatenate(found, axis=1)


def _unions(
    timeline: Timeline, chances: Chances, critical: FloatArray, approximate: dict[str, str]
) -> FloatArray:
    key = "importance.fussell_vesely"
    try:
        with current_budget().share(0.6):
            unions, exact = timeline.structure.cut_set_unions(Chances(*(x[:, 0] for x in chances)))
    except BudgetError:
        approximate[key] = "the criticality, a lower bound, since the cut sets are over budget"
        return np.maximum(critical, 0.0)
    if not exact.all():
        approximate[key] = (
            f"for {(~exact).sum():,} of {len(exact):,} events, from their cut sets taken as "
            "independent, and kept between the criticality and the diagnostic importance"
        )
    return unions
