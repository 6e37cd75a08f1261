"""How a part looks wherever it is drawn: its words, its shade and its outline."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from tieset.model import Component, Mode, Model, Part, System
from tieset.views.diagrams.outline import Use
from tieset.views.diagrams.shapes import (
    ALARM,
    ALARM_TINT,
    INK,
    MUTED,
    PAPER,
    TINT,
    Group,
    Item,
    Shape,
    Text,
    box,
    stacked,
    wrapped,
)
from tieset.views.wording import counted, failure_text, kind_text, number, repair_text

_TEXT_WIDTH = 150.0
_LIGHTEST, _DARKEST = (255, 255, 255), (116, 191, 237)  # dark text can be read on all of it


def shade(fraction: float) -> str:
    pairs = zip(_LIGHTEST, _DARKEST, strict=True)
    return "#" + "".join(f"{round(light + (dark - light) * fraction):02x}" for light, dark in pairs)


@dataclass(frozen=True)
class Marks:
    """Results to show on a drawing. Parts go by `Model.name_of`."""

    values: Mapping[str, str] = field(default_factory=dict)  # a line of text for each system
    states: Mapping[str, str] = field(default_factory=dict)  # and for each state of a Markov top
    caption: str = ""  # says what those are
    importance: Mapping[str, float] = field(default_factory=dict)
    measure: str = ""
    highlighted: frozenset[Part] = frozenset()
    highlight_caption: str = ""


@dataclass
class Cards:
    """Makes the cards of one drawing, and remembers what its legend must explain."""

    model: Model
    marks: Marks
    folded: list[Use] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    shaded: bool = False

    @cached_property
    def wanted(self) -> set[Part]:
        """The highlighted parts, and the systems that hold one."""
        found = set(self.marks.highlighted)
        found |= {part.component for part in found if isinstance(part, Mode)}
        for part in self.model.parts if found else ():
            if isinstance(part, System) and not found.isdisjoint(part.parts):
                found.add(part)
        return found

    @cached_property
    def largest(self) -> float:
        sizes = (abs(value) for value in self.marks.importance.values())
        return max((size for size in sizes if size < float("inf")), default=0.0)

    @cached_property
    def _fractions(self) -> dict[Part, float]:
        """Importance from 0 to 1. A system has that of its most important part."""
        found: dict[Part, float] = {}
        importance = self.marks.importance
        for part in self.model.parts if importance else ():
            modes = part.modes.values() if isinstance(part, Component) else ()
            names = [self.model.name_of(part), *(mode.name for mode in modes)]
            if values := [abs(importance[name]) for name in names if name in importance]:
                found[part] = min(1.0, max(values) / (self.largest or 1.0))
            else:
                found[part] = max((found[inner] for inner in part.parts), default=0.0)
        return found

    @cached_property
    def _groups(self) -> dict[str, str]:
        return {name: group.name for group in self.model.common_cause for name in group.members}

    def fraction(self, part: Part) -> float:
        """A component inside a dependent block has the block's."""
        block = self.model.block_of.get(part) if isinstance(part, Component) else None
        return self._fractions.get(block or part, 0.0)

    def fill(self, part: Part) -> str:
        if self.marks.importance:
            self.shaded = True
            return shade(self.fraction(part))
        if part in self.wanted:
            return ALARM_TINT
        return TINT if isinstance(part, System) else PAPER

    def dressed(self, shape: Shape, part: Part) -> Shape:
        """The shape in the part's shade, with a heavy outline if it is highlighted."""
        shape = shape._replace(fill=self.fill(part))
        if part in self.wanted:
            return shape._replace(
                stroke=ALARM, width=2.6, dashed=part not in self.marks.highlighted
            )
        return shape._replace(stroke=INK, width=1.2)

    def details(self, use: Use) -> list[str]:
        part, name = use.part, self.title(use)
        if isinstance(part, Component | Mode):
            given = [failure_text(part), repair_text(part)]
            if name in self._groups:
                given.append(f"common cause: {self._groups[name]}")
        elif use.elsewhere:
            given = ["drawn elsewhere"]
        else:
            given = [] if use.inner else [kind_text(part)]
        if name in self.marks.importance:
            self.shaded = True
            given.append(f"importance {number(self.marks.importance[name], 3)}")
        given.append(self.marks.values.get(name, ""))
        return list(dict.fromkeys(filter(None, given)))

    def title(self, use: Use) -> str:
        return self.model.name_of(use.part)

    def words(self, use: Use, brief: bool = False) -> list[Text]:
        lines = wrapped(Text(self.title(use), bold=True), _TEXT_WIDTH, most=2)
        if use.part.label and not brief:
            lines += wrapped(Text(use.part.label, size=11), _TEXT_WIDTH)
        colour = INK if self.fraction(use.part) > 0.3 else MUTED  # grey is lost on a deep shade
        for detail in () if brief else self.details(use):
            lines += wrapped(Text(detail, size=10.5, colour=colour), _TEXT_WIDTH, most=2)
        return lines

    def tip(self, use: Use) -> str:
        return "\n".join(filter(None, [self.title(use), use.part.label, *self.details(use)]))

    def identity(self, use: Use, kind: str) -> dict[str, str]:
        """The data attributes of a part that is drawn without its insides."""
        data = use.data(kind)
        if use.folded:
            data["folded"] = "true"
            if not use.elsewhere:
                self.folded.append(use)
        if use.part in self.marks.highlighted:
            data["highlighted"] = "true"
        return data

    def block(self, use: Use, narrowest: float = 64.0, brief: bool = False) -> Group:
        """A part as a box. A folded system has a second box behind it, like a pile."""
        words = stacked(self.words(use, brief))
        width = max(words.width + (10 if brief else 16), narrowest)
        height = words.height + (6 if brief else 14)
        face = self.dressed(box(width, height), use.part)
        items: list[Item] = [face, words.centred(width / 2, height / 2)]
        if use.folded:
            items.insert(0, Group([face._replace(width=1.0, dashed=False)], x=3.5, y=3.5))
        data = self.identity(use, "block")
        return Group(items, width, height, height / 2, data=data, tip=self.tip(use))

    def left_out(self, use: Use) -> Group:
        """What stands for the inputs that there was no room for."""
        what = "more set" if use.inner[0].is_set else "more part"
        words = stacked([Text(counted(use.left_out, what), size=11, colour=MUTED)])
        width, height = words.width + 16, words.height + 14
        items: list[Item] = [
            box(width, height)._replace(dashed=True),
            words.centred(width / 2, height / 2),
        ]
        self.note("Some inputs are left out for lack of room.")
        return Group(items, width, height, height / 2, data=use.data("more"))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
