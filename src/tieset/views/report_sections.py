"""What a report says, section by section."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from tieset.analysis.analyze import analyze
from tieset.analysis.curves import Curves, curves
from tieset.analysis.results import Analysis
from tieset.budget import current_budget
from tieset.document import Block, Document, Heading, Paragraph, Picture, Table
from tieset.errors import BudgetError, InputError, TiesetError
from tieset.model import Model, Network
from tieset.views import analysis as views
from tieset.views import fmeca, inputs, plots
from tieset.views.diagrams.marks import marks_of
from tieset.views.draw import diagram
from tieset.views.wording import counted

_MOST_DIAGRAMS, _PARTS_ON_A_PAGE = 12, 40
_MOST_SUBSYSTEMS_AT_ONCE = 100  # more of them get an analysis of their own, which may be given up
CURVES = "Curves"
_FMECA_NOTE = (
    "Effects are those of this one failure while everything else works. Criticality is the share "
    "of the system's unavailability that would go if the item never failed. A component inside a "
    "standby or dependent block is ranked through its block."
)


class Writer:
    """The answer is found first. What else does not fit the budget is left out, and named."""

    def __init__(self, model: Model, time: float | None, listed: int) -> None:
        self.model = model
        self.curves: Curves | None = None
        self.left_out: list[str] = []
        at_once = len(model.systems) <= _MOST_SUBSYSTEMS_AT_ONCE
        with current_budget().share(0.7):
            self.result = analyze(
                model, time=time, cut_sets=True, importance=True, subsystems=at_once, listed=listed
            )
        if self.result.bounds and any(isinstance(part, Network) for part in model.parts):
            self._answer_alone(time)
        if self.result.bounds:
            return
        if (
            self.result.time is not None
            or self.result.availability is None
            or self.result.steady_state
        ):
            with self._optional("The curves", 0.4):
                self.curves = curves(model, time=time, points=201)
        if not at_once:
            with self._optional("The subsystems", 0.3):
                systems = analyze(model, time=time, subsystems=True).systems
                self.result = replace(self.result, systems=systems)

    def _answer_alone(self, time: float | None) -> None:
        """A wide network can be swept for one number where its whole diagram cannot be kept."""
        with suppress(BudgetError), current_budget().share(0.9):
            if not (alone := analyze(self.model, time=time)).bounds:
                message = (
                    "the cut sets and the importance are over budget. Allow more with "
                    "--max-seconds or --max-memory."
                )
                self.result = replace(alone, _over_budget=BudgetError(message))

    def sections(self) -> dict[str, Document]:
        result = self.result
        parts: dict[str, Callable[[], Iterable[Block]]] = {
            "Answer": self._answer,
            "Diagram": lambda: _diagrams(result),
            CURVES: lambda: plots.pictures(plots.curve_panels(self.curves)) if self.curves else (),
            "States": lambda: _records("State", result.states),
            "Subsystems": self._subsystems,
            "Cut sets": self._cut_sets,
            "Importance": self._importance,
            "FMECA": self._fmeca,
            "Fits": lambda: inputs.fits(self.model),
            "Inputs": lambda: inputs.inputs(self.model),
            "What is approximate": self._limits,
        }
        made = {name: list(map(_without_blank_columns, make())) for name, make in parts.items()}
        return {name: blocks for name, blocks in made.items() if blocks}

    @contextmanager
    def _optional(self, what: str, share: float) -> Iterator[None]:
        try:
            with current_budget().share(share, at_most_seconds=30):
                yield
        except TiesetError as error:
            self.left_out.append(f"{what} are left out: {error.message}")

    def _answer(self) -> Iterator[Block]:
        yield from map(demoted, views.headline(self.result))
        if shortfall := self.result._shortfall():
            yield Paragraph(f"This report is incomplete: {shortfall.message}", "warning")
        for note in self.result.notes:
            yield Paragraph(note, "note")

    def _subsystems(self) -> Iterator[Block]:
        systems = self.result.systems or {}
        if systems.keys() - {self.result.top}:
            ranked = sorted(systems.items(), key=lambda item: -item[1].unavailability)
            yield from _records("System", dict(ranked))
            if self.result.steady_state:
                yield Paragraph("Frequencies and equivalent rates are of the steady state.", "note")

    def _cut_sets(self) -> Iterator[Block]:
        result = self.result
        if result.single_points != [result.top]:
            yield from map(
                demoted, views.minimal_sets("cut", result.cut_sets, result.unavailability)
            )
        if result.cut_sets and len(result.cut_sets.listed) > 1:
            yield from plots.pictures(plots.cut_set_panel(result))

    def _importance(self) -> Iterator[Block]:
        importance = self.result.importance or {}
        if len(importance) > 1:
            ranked = sorted(
                importance.items(),
                key=lambda item: [-abs(x or 0) for x in (item[1].criticality, item[1].structural)],
            )
            yield from plots.pictures(plots.importance_panel(self.result))
            yield from _records("Part", dict(ranked))

    def _fmeca(self) -> Iterator[Block]:
        if self.result.bounds:
            return
        found, in_full = None, bool(self.result.systems)
        if in_full:
            with self._optional("The FMECA's effects on subsystems", 0.5):
                found = fmeca.effects(self.model)
        if found is None:
            in_full = not self.model.systems.keys() - {self.result.top}
            with self._optional("The FMECA's rows", 0.8):
                found = fmeca.effects(self.model, subsystems=False)
        if found:
            yield fmeca.fmeca_table(self.result, found, in_full)
            yield Paragraph(_FMECA_NOTE, "note")

    def _limits(self) -> Iterator[Block]:
        approximate = self.result.approximate | {
            f"curve of {key}": how
            for key, how in (self.curves.approximate if self.curves else {}).items()
        }
        if not (approximate or self.result.bounds):
            yield Paragraph("Nothing above is approximate: it is exact for the model as given.")
        yield from views.remarks(replace(self.result, approximate=approximate, notes=()))
        for text in self.left_out:
            yield Paragraph(text, "warning")


def simulated_sections(result: Analysis, simulation: Document) -> dict[str, Document]:
    """For a model that only simulation can solve. `result` has no figures."""
    model = result.model
    sections: dict[str, Document] = {
        "Answer": [*map(demoted, simulation)],
        "Diagram": [*_diagrams(result)],
        "Fits": [*inputs.fits(model)],
        "Inputs": [*map(_without_blank_columns, inputs.inputs(model))],
        "What is approximate": [Paragraph(note, "warning") for note in result.notes],
    }
    return {name: blocks for name, blocks in sections.items() if blocks}


def _diagrams(result: Analysis) -> Iterator[Block]:
    """The top, and then what it folds away, breadth first."""
    model, marks = result.model, marks_of(result, True, "criticality")
    by_name = {model.name_of(part): part for part in model.parts}
    names = [result.top]
    for name in names:
        if names.index(name) == _MOST_DIAGRAMS:
            rest = counted(len(names) - _MOST_DIAGRAMS, "further subsystem")
            yield Paragraph(f"Not drawn: {rest}. The inputs below list them.", "note")
            return
        try:
            title = name if name != names[0] else ""
            drawn = diagram(model, by_name[name], marks, None, _PARTS_ON_A_PAGE, title)
        except InputError as error:
            yield Paragraph(f"Not drawn: {error.message}", "note")
            continue
        yield Picture(drawn.svg, drawn.description)
        names += [each for each in drawn.folded if each not in names]
        marks = replace(marks, caption="")


def _records(first: str, records: dict[str, Any] | None) -> Iterator[Block]:
    if records:
        keys = next(iter(records.values()))._fields
        rows = [[name, *record] for name, record in records.items()]
        yield Table([first, *map(views.title, keys)], rows)


def demoted(block: Block) -> Block:
    """Below a section's own heading."""
    return block._replace(level=max(3, block.level + 1)) if isinstance(block, Heading) else block


def _without_blank_columns(block: Block) -> Block:
    if not (isinstance(block, Table) and block.rows):
        return block
    columns = zip(block.columns, *block.rows, strict=True)
    kept = (column for column in columns if any(cell not in (None, "") for cell in column[1:]))
    titles, *rows = zip(*kept, strict=True)
    return Table(titles, rows, block.omitted)
