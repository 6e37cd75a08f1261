"""Editable tables and forms. What is typed is stored at once, whether it is right or not."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from nicegui import ui
from nicegui.events import GenericEventArguments

from tieset.errors import TiesetError
from tieset.model import Model
from tieset.web.fields import Column, FieldError, Row, Spot, Tables
from tieset.web.session import Session
from tieset.web.widgets.common import sentence

Columns = Sequence[Column] | Callable[[list[Row]], Sequence[Column]]
Parsed = TypeVar("Parsed")
_MOST_SUGGESTIONS = 300


class Grid(ui.element, component="grid.js"):
    """Shows rows. `on_edit` gets them changed, with the last cell touched and if it is finished."""

    def __init__(
        self,
        title: str,
        columns: Columns,
        on_edit: Callable[[list[Row], int, str, bool], object],
        form: bool,
    ) -> None:
        super().__init__()
        self._columns, self._on_edit = columns, on_edit
        self.rows: list[Row] = []
        self.keys: list[str] = []
        self.props.update(title=title, form=form, seen=0, rows="[]", columns=[])
        self.on("edit", self._edited)

    def show(self, rows: list[Row]) -> None:
        columns = self._columns(rows) if callable(self._columns) else self._columns
        self.rows, self.keys = rows, [column.key for column in columns]
        brief = (
            each._replace(suggestions=each.suggestions[:_MOST_SUGGESTIONS]) for each in columns
        )
        self.props.update(
            rows=_packed(rows), columns=[each._asdict() for each in brief], problem=None
        )

    def complain(self, row: int, key: str, message: str) -> None:
        key = key if key in self.keys else self.keys[0]
        row = min(row, len(self.rows))
        self.props.update(problem={"row": row, "key": key, "message": sentence(message)})

    def _edited(self, event: GenericEventArguments) -> None:
        edit, rows = event.args, [dict(row) for row in self.rows]
        row, key = edit.get("remove", 0), ""
        if "remove" in edit:
            del rows[row : row + 1]
        for row, key, value in edit.get("cells", ()):
            rows += [{} for _ in range(row + 1 - len(rows))]
            rows[row][key] = str(value)
        self.rows = rows
        self.props.update(rows=_packed(rows), seen=edit["serial"])
        self._on_edit(rows, row, key, not edit.get("unfinished"))


def _packed(rows: list[Row]) -> str:
    """As one text, since NiceGUI and Vue would each watch every cell of a list for changes."""
    return json.dumps([{key: cell for key, cell in row.items() if cell} for row in rows])


class Sheet:
    """A table that is no part of the model."""

    def __init__(
        self,
        session: Session,
        key: str,
        columns: Columns,
        on_change: Callable[[], object] = lambda: None,
        form: Row | None = None,
    ) -> None:
        def edited(rows: list[Row], _row: int, _key: str, finished: bool) -> None:
            session.keep(key, rows)
            if finished:
                self.grid.show(rows)
                on_change()

        self.grid = Grid(key.capitalize(), columns, edited, form is not None)
        self.grid.show(session.work.drafts.get(key, [] if form is None else [form]))

    def parsed(self, parse: Callable[[list[Row]], Parsed]) -> Parsed | None:
        """What `parse` makes of the rows; or None, with its error beside the field."""
        self.grid.show(self.grid.rows)
        try:
            return parse(self.grid.rows)
        except TiesetError as error:
            self.grid.complain(getattr(error, "row", 0), getattr(error, "key", ""), error.message)
            return None


class Form:
    """Settings that are no part of the model, such as a sample size."""

    def __init__(
        self,
        session: Session,
        key: str,
        columns: Columns,
        on_change: Callable[[], object] = lambda: None,
        defaults: Mapping[str, str] = {},
    ) -> None:
        self._sheet = Sheet(session, key, columns, on_change, dict(defaults))

    @property
    def row(self) -> Row:
        """The fields that are on show."""
        grid = self._sheet.grid
        return {key: grid.rows[0].get(key, "") for key in grid.keys}

    def parsed(self, parse: Callable[[Row], Parsed]) -> Parsed | None:
        return self._sheet.parsed(lambda _: parse(self.row))


class Editor:
    """Tables that show something of the model and change it.

    Changes that the model cannot take yet are kept as a draft, with the tables they began from.
    """

    def __init__(
        self,
        session: Session,
        key: Callable[[], str],
        read: Callable[[Model], Tables | None],
        write: Callable[[Model, Tables], Model],
    ) -> None:
        self.session, self._key, self._read, self._write = session, key, read, write
        self._grids: dict[str, Grid] = {}

    def add(self, table: str, columns: Columns, form: bool = False) -> None:
        def edited(rows: list[Row], row: int, key: str, finished: bool) -> None:
            tables = {name: grid.rows for name, grid in self._grids.items()}
            draft = self._draft or {"base": self._tables}
            self.session.keep(self._key(), draft | {"tables": tables, "spot": [table, row, key]})
            if finished:
                self._apply(forced=False)

        self._grids[table] = Grid(table.capitalize(), columns, edited, form)

    def start(self) -> None:
        """Call this after the last `add`."""
        with ui.element().classes("draft-bar") as self._bar:
            self._status = ui.label()
            self._force = ui.button("Apply", on_click=lambda: self._apply(forced=True))
            self._force.props("flat")
            ui.button("Discard", on_click=self._discard).props("flat")
        self.refresh()
        self.session.listeners.append(self.refresh)

    def refresh(self) -> None:
        if self._bar.is_deleted:
            self.session.listeners.remove(self.refresh)
            return
        if (tables := self._tables) is None:
            return
        draft = self._draft
        for name, grid in self._grids.items():
            grid.show((draft["tables"] if draft else tables)[name])
        self._bar.visible = bool(draft)
        if draft and draft["base"] != tables:
            self._status.text = "The model has changed since this was typed."
            self._force.visible = True
        elif draft:
            self._status.text = "Not in the model yet."
            self._force.visible = self._text_with(draft) is not None

    @property
    def _draft(self) -> dict[str, Any] | None:
        return self.session.work.drafts.get(self._key())

    @property
    def _tables(self) -> Tables | None:
        return self._read(self.session.model) if self.session.model else None

    def _text_with(self, draft: dict[str, Any]) -> str | None:
        """The model's text with the draft in it; or None, with the reason beside the field."""
        assert self.session.model
        try:
            text = self.session.text_of(self._write(self.session.model, draft["tables"]))
            self.session.read(text)
        except TiesetError as error:
            spot = Spot(*draft["spot"])
            if isinstance(error, FieldError):
                same_row = error.table in (None, spot.table) and error.row == spot.row
                key = error.key or (spot.key if same_row else "")
                spot = Spot(error.table or spot.table, error.row, key)
            self._grids[spot.table].complain(spot.row, spot.key, error.message)
            return None
        return text

    def _apply(self, forced: bool) -> None:
        draft, tables, key = self._draft, self._tables, self._key()
        if draft and draft["tables"] == tables:
            self._discard()
        elif draft and (forced or draft["base"] == tables) and (text := self._text_with(draft)):
            self.session.keep(key, None)
            self.session.set_text(text)
            if not self._bar.is_deleted:
                self.refresh()
        elif draft:
            self.session.keep(key, draft | {"base": tables} if forced else draft)
            self.refresh()

    def _discard(self) -> None:
        self.session.keep(self._key(), None)
        self.refresh()
