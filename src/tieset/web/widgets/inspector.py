"""The panel for the selected part: its fields, and what can be done to the structure there."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from tieset.model import Component, Dependent, Gate, Markov, Mode, Model, Part, System
from tieset.model.expressions import Parameter, Uncertain, expressions_in
from tieset.model.systems import GateKind
from tieset.views.diagrams.sheet import kind_for
from tieset.views.wording import kind_text
from tieset.web import edits
from tieset.web.edits import Path
from tieset.web.fields import Column, Row, Tables
from tieset.web.forms import components, systems
from tieset.web.session import Session
from tieset.web.widgets.common import Problem, box, heading, icon_button
from tieset.web.widgets.grid import Editor
from tieset.web.widgets.shelf import library_part

_LIBRARY, _EXISTING = "library", "same:"
Change = Callable[[Model, Path, Part], tuple[Model, Path]]


class Inspector:
    def __init__(
        self, session: Session, select: Callable[[Path], object], open_: Callable[[Path], object]
    ) -> None:
        self.session, self._select = session, select
        with box("inspector", "aside"):
            with box("inspector-head"):
                self._title = heading("")
                self._up = icon_button(
                    "north_west", "Select what holds it", lambda: select(session.selected[:-1])
                )
                self._open = icon_button("open_in_full", "Open", lambda: open_(session.selected))
                self._delete = icon_button("delete_outline", "Delete", self.delete)
            self._about = ui.label().classes("note")
            with box("actions"):
                self._what = ui.select(edits.NEW_PARTS, label="Part", value="component")
                self._what.props("dense outlined options-dense")
                self._all = ui.button(on_click=lambda: self._join("series", "or"))
                self._any = ui.button(on_click=lambda: self._join("parallel", "and"))
                self._input = ui.button(
                    "Add an input", on_click=partial(self._with_new, _add_input)
                )
                replace = ui.button("Replace", on_click=partial(self._with_new, _replace))
                for button in (self._all, self._any, self._input, replace):
                    button.props("outline")
            self._problem = Problem()
            self._editor = Editor(session, self._key, self._read, self._write)
            self._editor.add("part", self._columns, form=True)
            self._editor.start()
            self._crew = ui.button(on_click=self._share_crew).props("flat")

    @property
    def _model(self) -> Model:
        assert self.session.model
        return self.session.model

    @property
    def _part(self) -> Part:
        return edits.trail(self._model, self.session.selected)[-1]

    @property
    def _in_tree(self) -> bool:
        return kind_for(self._model.top) == "tree"

    def refresh(self) -> None:
        model, path = self._model, self.session.selected
        *holders, part = edits.trail(model, path)
        self._title.text, self._problem.text = model.name_of(part), ""
        self._about.text = _about(model, part)
        self._up.enabled = self._delete.enabled = bool(path)
        self._open.visible = isinstance(part, Markov) or (
            isinstance(part, System) and path != self.session.opened
        )
        self._all.text = "Join with OR" if self._in_tree else "Add in series"
        self._any.text = "Join with AND" if self._in_tree else "Add in parallel"
        self._input.enabled = any(map(edits.takes_inputs, [*holders[-1:], part]))
        known = {_EXISTING + name: f"{name} (the same item)" for name in model.defined}
        options = edits.NEW_PARTS | {_LIBRARY: "From the library…"} | known
        if options != self._what.options:
            self._what.set_options(options, value="component")
        repaired = isinstance(part, Gate) and all(
            isinstance(each, Component) and each.time_to_repair for each in part.parts
        )
        is_shared = any(isinstance(each, Dependent) for each in holders)
        self._crew.visible = isinstance(part, Dependent) or (repaired and not is_shared)
        self._crew.text = "Share a repair crew" if repaired else "Stop sharing repair crews"
        self._editor.refresh()

    def delete(self) -> None:
        with self._problem.catching():
            self._commit(*edits.delete(self._model, self.session.selected))

    def _share_crew(self) -> None:
        with self._problem.catching():
            path = self.session.selected
            self._commit(edits.share_crew(self._model, path), path)

    async def _join(self, in_blocks: GateKind, in_tree: GateKind) -> None:
        kind = in_tree if self._in_tree else in_blocks
        await self._with_new(lambda model, path, new: edits.add_beside(model, path, kind, new))

    async def _with_new(self, change: Change) -> None:
        what = str(self._what.value)
        with self._problem.catching():
            new: Part | None
            if what == _LIBRARY:
                new = await library_part(self.session)
            elif what.startswith(_EXISTING):
                new = self._model.find(what.removeprefix(_EXISTING))
            else:
                new = edits.new_part(what, self._model, self._part, self._in_tree)
            if new:
                self._commit(*change(self._model, self.session.selected, new))
                self._what.value = "component"

    def _commit(self, model: Model, selected: Path) -> None:
        self.session.set_model(model)
        self._select(selected)

    def _key(self) -> str:
        return f"part {self._model.name_of(self._part)}"

    def _subject(self) -> Component | System:
        part = self._part.component if isinstance(self._part, Mode) else self._part
        assert isinstance(part, Component | System)
        return part

    def _read(self, _: Model) -> Tables:
        part = self._subject()
        row = components.row_of(part) if isinstance(part, Component) else systems.row_of(part)
        return {"part": [row]}

    def _columns(self, rows: list[Row]) -> list[Column]:
        return (components if "way" in rows[0] else systems).columns_for(rows[0])  # type: ignore[no-any-return]

    def _write(self, model: Model, tables: Tables) -> Model:
        part, (row,) = self._subject(), tables["part"]
        if isinstance(part, Component):
            return components.write_one(model, part, row)
        return systems.write_one(model, part, row)


def _add_input(model: Model, path: Path, new: Part) -> tuple[Model, Path]:
    """To the selected gate, or to the gate that the selection is an input of."""
    is_gate = edits.takes_inputs(edits.trail(model, path)[-1])
    return edits.add_input(model, path if is_gate else path[:-1], new)


def _replace(model: Model, path: Path, new: Part) -> tuple[Model, Path]:
    return edits.put(model, path, new), path


def _about(model: Model, part: Part) -> str:
    words = [kind_text(part) or "component"]
    if (uses := sum(each.parts.count(part) for each in model.parts)) > 1:
        words.append(f"one item, used in {uses} places")
    if part.origin:
        words.append(f"from the library: {part.origin.entry}, revision {part.origin.revision}")
    elif isinstance(part, Component) and part.life and part.life.fit:
        words.append("fitted to life data")
    for value in expressions_in(part.given().values() if isinstance(part, Component) else ()):
        if isinstance(value, Parameter):
            words.append(f"uses the parameter {value.name}, until you change the value here")
        elif isinstance(value, Uncertain):
            words.append(f"uncertain ({value.distribution})")
    if part is model.top:
        words.append("click a part in the diagram to change it")
    return " · ".join(words)
