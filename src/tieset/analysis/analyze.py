"""The main question: how likely is this system to work, and why does it fail?"""

from collections.abc import Sequence

import numpy as np

from tieset.analysis.findings import Findings
from tieset.analysis.results import Analysis
from tieset.analysis.timeline import Timeline, prepared
from tieset.budget import budgeted
from tieset.errors import InputError
from tieset.model import Model, Part, as_model, checks


@budgeted
@np.errstate(all="ignore")  # what has no value is left out
def analyze(
    model: Model | Part,
    *,
    time: float | None = None,
    repair: bool = True,
    cut_sets: bool = False,
    tie_sets: bool = False,
    importance: bool = False,
    subsystems: bool = False,
    listed: int = 20,
    max_order: int | None = None,
    cutoff: float | None = None,
    b_lives: Sequence[float] = (),
    age: float | None = None,
) -> Analysis:
    """Availability, reliability and what else applies, at a time or in the steady state.

    `listed`, `max_order` and `cutoff` filter the sets. `b_lives` are percentages. `age` asks for
    the reliability over the time of a system that has survived to that age.
    """
    model = as_model(model)
    time = model.mission_time if time is None else checks.non_negative(time, "the time")
    filters = (
        checks.whole(listed, "--list", 0),
        None if max_order is None else checks.whole(max_order, "--max-order"),
        None if cutoff is None else checks.probability(cutoff, "--cutoff"),
    )
    if not all(0 < checks.finite(percent, "a B-life") < 100 for percent in b_lives):
        raise InputError("a B-life is a percentage between 0 and 100, such as 10 for B10.")
    if age is not None and (checks.non_negative(age, "the age") < 0 or time is None):
        raise InputError("--age needs --time, the length of the mission that begins at that age.")

    timeline = Timeline(prepared(model, repair))
    timeline.once = not (timeline.changes or cut_sets or tie_sets or importance)
    findings = Findings(timeline, time, cut_sets or tie_sets or importance or subsystems)
    if findings.compile(filters if cut_sets else None):
        findings.availability()
        findings.reliability(b_lives, age)
        if subsystems:
            findings.subsystems()
        for key, wanted in (("cut_sets", cut_sets), ("tie_sets", tie_sets)):
            if wanted:
                findings.minimal_sets(key, filters)
        if importance:
            findings.importance()
    if findings.over_budget:
        findings.notes.append("The budget was too small for the whole analysis.")
    return Analysis(
        name=model.name,
        top=model.name_of(model.top),
        time=time if timeline.changes else None,
        time_unit=model.time_unit if timeline.changes else None,
        library=_revisions(model),
        approximate=findings.approximate,
        notes=(*model.notes, *([] if repair else ["Repairs are ignored."]), *findings.notes),
        model=model,
        _over_budget=findings.over_budget,
        **findings.found,
    )


def _revisions(model: Model) -> dict[str, list[int]] | None:
    used: dict[str, list[int]] = {}
    for entry, revision in sorted({part.origin[:2] for part in model.parts if part.origin}):
        used.setdefault(entry, []).append(revision)
    return used or None
