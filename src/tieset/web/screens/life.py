"""The Life data screen: from a column of failure times to a component."""

from dataclasses import replace
from typing import Any

from nicegui import ui

from tieset.errors import InputError
from tieset.examples import example_files
from tieset.formats.time_units import conversion
from tieset.model import Component, Lifetime, Model, builders
from tieset.model.component import FAILURE_FIELDS
from tieset.web import edits, fields, opening, tasks
from tieset.web.fields import Column, Row
from tieset.web.session import Session
from tieset.web.widgets.answer import figures
from tieset.web.widgets.common import (
    Problem,
    box,
    card,
    choice,
    document,
    message,
    sentence,
    upload_button,
)
from tieset.web.widgets.grid import Form
from tieset.web.widgets.output import Output

_DATA = "life data"
_SETTINGS = (
    Column("time", "Mission time", "none"),
    Column("confidence", "Confidence (%)"),
    Column("units", "Units on test", "as listed"),
    Column("end_time", "End of the test", "last failure"),
    Column("failed_code", "Code for failed", "F"),
    Column("component", "Component", "if several"),
)
_NAMING = (
    Column("name", "Name"),
    Column("unit", "Time unit", "as in the data"),
    Column("tags", "Tags"),
)
_HELP = (
    "One time on each line; 145+ is a unit that had not failed. Columns named time, status, "
    "count, upper and entry are read too."
)


def show(session: Session) -> None:
    _LifeScreen(session)


class _LifeScreen:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._life: Lifetime | None = None
        self._data_unit: str | None = None
        with box("page"), box("two-columns narrow"):
            with card("Failure times"):
                self._data = ui.textarea(
                    value=session.work.drafts.get(_DATA, ""),
                    placeholder="Paste from a spreadsheet, or type",
                    on_change=self._typed,
                )
                self._data.props('outlined dense rows=11 debounce=400 aria-label="Failure times"')
                self._data.classes("sheet-text").props(f"maxlength={2 * opening.MAX_LIFE_LETTERS}")
                message(_HELP)
                self._problem = Problem()
                with box("buttons"):
                    upload_button("Upload a sheet", self._uploaded, self._problem)
                    example = ui.button("Try an example", on_click=self._example).props("flat")
                    example.bind_visibility_from(self._data, "value", lambda text: not text)
                self._form = Form(
                    session, "fit settings", _SETTINGS, self._fit, {"confidence": "95"}
                )
            with box("stack"):
                with card() as self._choosing:
                    self._chosen = box("stack")
                    self._keeping()
                with card():
                    self._output = Output(session, "fit")
        self._fit()

    def _keeping(self) -> None:
        with box("keep"):
            self._naming = Form(self.session, "fit name", _NAMING)
            ui.button("Save to the library", on_click=self._save)
            ui.button("Add to the model", on_click=self._add).props("outline")
        self._refused, self._done = Problem(), message("").props("role=status")

    def _typed(self) -> None:
        self.session.keep(_DATA, self._data.value or None)
        self._fit()

    def _uploaded(self, files: dict[str, bytes]) -> None:
        ((name, content),) = files.items()
        self._data.value = opening.life_text(content, name)

    def _example(self) -> None:
        sheet = next(path for path in example_files() if path.name == "x2.csv")
        self._uploaded({sheet.name: sheet.read_bytes()})

    def _fit(self) -> None:
        self._life, self._done.text = None, ""
        self._chosen.classes("waiting")
        text, settings = self._data.value or "", self._form.parsed(_settings)
        self._problem.text = ""
        if len(text) > opening.MAX_LIFE_LETTERS:
            self._problem.text = "That is more than the workbench takes. Use `tieset fit`."
        if settings is None or self._problem.text or not text.strip():
            self._choosing.visible = False
            self._output.say("The four fits, their tests and probability plots will appear here.")
        else:
            component = fields.text(self._form.row, "component")
            self._output.on_error = self._failed
            self._output.compute(self._show, tasks.fitted, text, component, settings)

    def _failed(self, error: str) -> None:
        self._output.say("")
        self._choosing.visible, self._problem.text = False, sentence(error)

    def _show(self, fitted: tasks.Fitted) -> None:
        def choose(name: str) -> None:
            candidate = fitted.candidates[name]
            self._life, self._done.text = candidate.life, ""
            self.session.views["distribution"] = name if name != fitted.best else ""
            with summary.clear():
                figures(candidate.facts)
                if candidate.rejected:
                    message("Its test rejects this distribution.", "warning")
            with details.clear():
                document(candidate.document)

        document(fitted.document)
        details = box("stack")
        self._data_unit, self._choosing.visible = fitted.time_unit, fitted.best is not None
        if fitted.best:
            titles = {name: each.title for name, each in fitted.candidates.items()}
            titles[fitted.best] += " (best)"
            chosen = self.session.views.get("distribution", "")
            chosen = chosen if chosen in titles else fitted.best
            with self._chosen.clear().classes(remove="waiting"):
                choice("Distribution", titles, chosen, choose)
                summary = box("stack")
            choose(chosen)

    def _component(self, row: Row) -> tuple[Component, str | None]:
        name, unit = fields.text(row, "name", "Give it a name."), fields.text(row, "unit") or None
        if unit and self._data_unit and conversion(unit, self._data_unit) != 1:
            raise fields.FieldError(f"The data's heading says {self._data_unit}.", "unit")
        if self._life is None:
            raise InputError("the fit is not ready yet.")
        return Component(name, life=self._life), unit or self._data_unit

    def _save(self) -> None:
        with self._refused.catching():
            if made := self._naming.parsed(self._component):
                tags = fields.names(self._naming.row, "tags")
                library = self.session.bench.library
                (entry,) = library.add(made[0], time_unit=made[1], tags=tags)
                self._done.text = (
                    f"Saved in the library as {entry.name}, revision {entry.revision}."
                )

    def _add(self) -> None:
        with self._refused.catching():
            if made := self._naming.parsed(self._component):
                self.session.set_model(_with_component(self.session.model, *made))
                self._done.text = f"{made[0].name} is in the model's components, on System."


def _settings(row: Row) -> dict[str, Any]:
    confidence = fields.number(row, "confidence")
    if not 50 <= confidence < 100:
        raise fields.FieldError("Give from 50 to under 100.", "confidence")
    return {
        "time": fields.optional_number(row, "time"),
        "alpha": round(100 - confidence, 12) / 100,
        "units": fields.optional_whole(row, "units"),
        "end_time": fields.optional_number(row, "end_time"),
        "failed_code": fields.text(row, "failed_code") or None,
    }


def _with_component(model: Model | None, new: Component, unit: str | None) -> Model:
    """A component of that name takes the life, and keeps its repair."""
    if model is None:
        return Model(builders.series(new, name=f"{new.name} system"), time_unit=unit)
    if model.time_unit and not (unit and conversion(unit, model.time_unit) == 1):
        raise InputError(
            f"the model's time unit is {model.time_unit}. Give that as this fit's unit if it is; "
            "else save the fit to the library, which converts it."
        )
    old = model.defined.get(new.name)
    if old is None:
        return replace(model, others=(*model.others, new))
    if not isinstance(old, Component):
        raise InputError(f"{new.name!r} is a system in the model. Choose another name.")
    kept = {key: value for key, value in old.given().items() if key not in FAILURE_FIELDS}
    return edits.swapped(model, {old: replace(new, **kept)})
