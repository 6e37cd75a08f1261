"""Diagrams of models, with results on them where asked."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from tieset.budget import budgeted
from tieset.document import Document, Paragraph, Picture
from tieset.errors import InputError
from tieset.files import FilePath, write_file
from tieset.model import Model, Part, as_model, checks
from tieset.result import Result
from tieset.views.diagrams.cards import Cards, Marks
from tieset.views.diagrams.shapes import Group
from tieset.views.diagrams.sheet import KIND_NAMES, Kind, kind_for, sheet
from tieset.views.diagrams.svg import svg
from tieset.views.style import picture_format

MAX_PARTS = 60


@dataclass(frozen=True, eq=False)
class Diagram(Result):
    kind: Kind
    system: str
    folded: tuple[str, ...]  # subsystems that are drawn as one block
    omissions: tuple[str, ...]  # what else there was no room for
    _drawing: Group = field(repr=False)

    @property
    def description(self) -> str:
        return f"{KIND_NAMES[self.kind].capitalize()} of {self.system}"

    @cached_property
    def svg(self) -> str:
        return svg(self._drawing, self.description)

    def save(self, path: FilePath) -> None:
        """Write SVG, PNG or PDF, by the ending of the name."""
        ending = picture_format(path)
        if ending == "svg":
            write_file(path, self.svg)
        else:
            from tieset.views.diagrams.canvas import picture

            write_file(path, picture(self._drawing, ending))

    def _document(self) -> Document:
        return [Paragraph(self.description), Picture(self.svg, self.description)]

    def _repr_svg_(self) -> str:
        return self.svg


@budgeted
def draw(
    model: Model | Part,
    *,
    style: str | None = None,
    values: bool = False,
    importance: str | bool = False,
    highlight: Iterable[str | Part] = (),
    cut_set: int | None = None,
    time: float | None = None,
    max_parts: int = MAX_PARTS,
) -> Diagram:
    """Draw a model as it was written, or in the `style` "blocks" or "tree".

    `values` writes results on subsystems and states. `importance` shades the parts by that
    measure (True is "birnbaum"). `highlight` marks parts, and `cut_set` marks the minimal cut set
    of that rank, 1 being the most probable. Subsystems fold to keep to about `max_parts` parts.
    """
    model = as_model(model)
    room = checks.whole(max_parts, "--max-parts")
    kind_for(model.top, style)  # a bad style is refused before any analysis
    marks = Marks()
    if values or importance or cut_set is not None:
        from tieset.views.diagrams.marks import analysed_marks

        marks = analysed_marks(model, time, values, importance, cut_set)
    elif time is not None:
        raise InputError("--time matters only with --values, --importance or --cut-set. Add one.")
    chosen = [highlight] if isinstance(highlight, str | Part) else list(highlight)
    if chosen:
        if cut_set is not None:
            raise InputError("--highlight and --cut-set would look alike. Give one.")
        names = [each if isinstance(each, str) else model.name_of(each) for each in chosen]
        parts = frozenset(map(model.find, names))
        marks = replace(marks, highlighted=parts, highlight_caption=", ".join(names))
    return diagram(model, model.top, marks, style, room, model.name or "")


def diagram(
    model: Model,
    part: Part,
    marks: Marks,
    style: str | None = None,
    room: int = MAX_PARTS,
    title: str = "",
) -> Diagram:
    """Any part of a model, with marks that are already known."""
    kind, cards = kind_for(part, style), Cards(model, marks)
    drawing = sheet(part, kind, cards, room, title)
    folded = tuple(dict.fromkeys(model.name_of(use.part) for use in cards.folded))
    return Diagram(kind, model.name_of(part), folded, tuple(cards.notes), drawing)
