"""What the workers do for the screens. Each takes and returns only what can be pickled."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import tieset as ts
from tieset.analysis.analyze import analyze
from tieset.analysis.curves import curves
from tieset.analysis.results import Analysis
from tieset.analysis.snapshot import take_snapshot
from tieset.document import Block, Document, Fact, Facts, Paragraph, Picture, Table, cell_text
from tieset.errors import InputError, TiesetError, listing
from tieset.model import Lifetime, Model, Part
from tieset.result import Result
from tieset.views import analysis as views
from tieset.views.diagrams.cards import Marks
from tieset.views.diagrams.marks import marks_of
from tieset.views.diagrams.sheet import kind_for
from tieset.views.draw import diagram, draw
from tieset.views.wording import time_text

REPORTED = ("working", "uncertainty", "sweep", "simulate")  # slots whose results join the report
_HEADLINE = ("Reliability", "Unreliability", "Availability", "Unavailability", "MTTF")
_GREEK = {"mu": "μ", "sigma": "σ"}
_LISTED_SETS = 100


class Answer(NamedTuple):
    facts: Sequence[Fact]
    cautions: Sequence[str]
    marks: Marks


class Shown(NamedTuple):
    document: Document
    marks: Marks = Marks()
    sets: Sequence[tuple[Sequence[str], float | None]] = ()


class Finished(NamedTuple):
    document: Document
    result: Result | None = None  # for the report
    model: Model | None = None  # a design that can be adopted


def drawing(model: Model, part: Part, marks: Marks, style: str | None) -> str:
    return diagram(model, part, marks, style).svg


def answer(model: Model, overlay: str) -> Answer:
    """The few figures that follow every edit, and the marks for "values" or "importance"."""
    result = analyze(model, subsystems=overlay == "values", importance=overlay == "importance")
    marks = marks_of(result, overlay == "values", "criticality" if overlay == "importance" else "")
    groups = [block.facts for block in views.headline(result) if isinstance(block, Facts)]
    steady = groups.pop() if result.steady_state else []
    facts = [f for group in groups for f in group if f.label.split()[0] in _HEADLINE]
    if result.time is None:
        facts = [*(fact._replace(remark="in the steady state") for fact in steady[:2]), *facts]
    if kind_for(model.top) == "tree" and result.unavailability is not None:
        same = ("Unavailability", "Unreliability" if result.time is None and not steady else "")
        facts = [_top_event(result), *(fact for fact in facts if fact.label not in same)]
    return Answer(facts, _cautions(result), marks)


def _top_event(result: Analysis) -> Fact:
    when = "in the steady state" if result.steady_state else ""
    if result.time is not None:
        when = f"at {time_text(result.time, result.time_unit)}"
    estimated = " (approximate)" if "unavailability" in result.approximate else ""
    return Fact("Top event", result.unavailability, (when + estimated).strip())


def _cautions(result: Analysis) -> list[str]:
    said = [str(shortfall)] if (shortfall := result._shortfall()) else []
    if result.availability is None and not result.bounds:
        said.append("Give a mission time for the probabilities.")
    return said


def _ended(result: Analysis, *blocks: Block) -> Document:
    cautions = (Paragraph(text, "warning") for text in _cautions(result))
    notes = tuple(note for note in result.notes if not note.startswith("Give --time"))
    return [*blocks, *cautions, *views.remarks(replace(result, notes=notes))]


def _curves(result: Analysis) -> list[Picture]:
    from tieset.views import plots

    try:
        has_time = result.time is not None or result.availability is None or result.steady_state
        return plots.pictures(plots.curve_panels(curves(result.model))) if has_time else []
    except TiesetError:  # the figures stand without them
        return []


def overview(model: Model) -> Shown:
    result = analyze(model)
    pictures = [] if result.bounds else _curves(result)
    return Shown(_ended(result, *pictures, *views.headline(result), *views.states(result)))


def chain_details(model: Model) -> Document:
    result = analyze(model)
    return _ended(result, *_curves(result), *views.states(result))


def subsystems(model: Model) -> Shown:
    result = analyze(model, subsystems=True)
    return Shown(_ended(result, *views.subsystems(result)), marks_of(result, values=True))


def importance(model: Model) -> Shown:
    from tieset.views import plots

    result = analyze(model, importance=True)
    blocks = *plots.pictures(plots.importance_panel(result)), *views.importance(result)
    return Shown(_ended(result, *blocks), marks_of(result, measure="criticality"))


def cut_sets(model: Model) -> Shown:
    return _sets("cut", analyze(model, cut_sets=True, listed=_LISTED_SETS))


def tie_sets(model: Model) -> Shown:
    return _sets("tie", analyze(model, tie_sets=True, listed=_LISTED_SETS))


def _sets(kind: str, result: Analysis) -> Shown:
    sets = result.cut_sets or result.tie_sets
    blocks: list[Block] = [b for b in views.minimal_sets(kind, sets) if not isinstance(b, Table)]
    if sets and sets.count != len(sets.listed):
        blocks.append(Paragraph(f"The {len(sets.listed)} most probable are listed.", "note"))
    return Shown(_ended(result, *blocks), sets=sets.listed if sets else ())


def study(function: str, subject: Model | None, arguments: dict[str, Any]) -> Finished:
    """One of the public functions, by its name."""
    result = getattr(ts, function)(*filter(None, [subject]), **arguments)
    document = list(result._document())
    if function == "optimize" and subject:  # the other design results say this themselves
        before = take_snapshot(subject, None)
        label = "Reliability" if before.is_reliability else "Availability"
        at, after = next((n, b) for n, b in enumerate(document) if isinstance(b, Facts))
        document[at] = Facts([Fact(f"{label} before", before.system[0]), *after.facts])
    if shortfall := result._shortfall():
        document.append(Paragraph(str(shortfall), "warning"))
    if function in ("explain", *REPORTED):
        return Finished(document, result)
    return Finished(document, model=getattr(result, "model", None))


def file_of(model: Model, ending: str, include: Sequence[Result]) -> bytes:
    with TemporaryDirectory(prefix="tieset-") as folder:
        path = Path(folder, f"download.{ending}")
        if ending in ("html", "xlsx"):
            import_module("tieset.views.report").report(model, include=include).save(path)
        elif ending == "xml":
            import_module("tieset.loading").save(model, path)
        else:
            draw(model).save(path)
        return path.read_bytes()


class Candidate(NamedTuple):
    title: str
    life: Lifetime
    facts: Sequence[Fact]
    document: Document
    rejected: bool


class Fitted(NamedTuple):
    document: Document
    candidates: dict[str, Candidate]
    best: str | None
    time_unit: str | None


def fitted(text: str, component: str, settings: dict[str, Any]) -> Fitted:
    from tieset.formats.tables import parse_table
    from tieset.life.fitting import fit
    from tieset.life.results import LifeFits
    from tieset.views.life import distribution_document
    from tieset.views.style import figure_bytes

    try:
        result = fit(parse_table(text), **settings)
    except InputError as error:
        line = error.place.line if error.place else None
        raise InputError(f"line {line}: {error.message}" if line else error.message) from None
    if isinstance(result, LifeFits):
        if component not in result.components:
            raise InputError(f"the data is of {listing(result.components)}. Name one as Component.")
        result = result.components[component]
    candidates = {}
    for name, each in result.fitted.items():
        facts = [
            Fact(_GREEK.get(key, key.capitalize()), value) for key, value in each.parameters.items()
        ]
        facts.append(Fact("Mean life", each.mean))
        if mission := each.mission_reliability:
            bounds = f"from {cell_text(mission.lower, 4)} to {cell_text(mission.upper, 4)}"
            facts.insert(0, Fact("Mission reliability", mission.estimate, bounds))
        details = distribution_document(each)
        title = each.family.title.capitalize()
        candidates[name] = Candidate(title, each.life, facts, details, each.rejected)
    best = next(iter(result.candidates), result.best)
    # The details of the chosen distribution take the place of those of the best.
    _, *document = (b for b in result._document() if not best or b not in candidates[best].document)
    if best:
        plots = figure_bytes(result.plot(), "svg").decode()
        first_table = next(n for n, block in enumerate(document) if isinstance(block, Table))
        document.insert(
            first_table + 1, Picture(plots, "Probability plots, reliability and hazard")
        )
    return Fitted(document, candidates, best, result.data.time_unit)
