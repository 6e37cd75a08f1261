"""The model as text, in step with everything else."""

import asyncio

from nicegui import ui

from tieset.errors import TiesetError
from tieset.web.session import Session
from tieset.web.widgets.common import Problem, box

_PAUSE_SECONDS = 0.6  # in the typing, after which the text is read
_KEY = "text"


class TextView:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._shown = self._draft["text"] if self._draft else session.work.text
        with box("draft-bar") as self._bar:
            self._problem = Problem()
            self._force = ui.button("Apply", on_click=lambda: self._apply(forced=True))
            self._force.props("flat")
            ui.button("Discard", on_click=self._discard).props("flat")
        self._editor = ui.codemirror(
            self._shown, language="YAML", indent="  ", on_change=self._typed
        )
        # Ctrl-Z in here is the editor's own.
        self._editor.on("keydown", js_handler="event => event.stopPropagation()")
        session.listeners.append(self._refresh)
        self._refresh()

    @property
    def _draft(self) -> dict[str, str]:
        return self.session.work.drafts.get(_KEY) or {}

    async def _typed(self) -> None:
        text = self._editor.value
        if text == self._shown:
            return
        self._shown = text
        base = self._draft.get("base", self.session.work.text)
        self.session.keep(_KEY, {"base": base, "text": text})
        await asyncio.sleep(_PAUSE_SECONDS)
        if self._shown is text and not self._editor.is_deleted:
            self._apply(forced=False)

    def _apply(self, forced: bool) -> None:
        draft = self._draft
        if draft and (forced or draft["base"] == self.session.work.text) and not self._fault():
            self.session.keep(_KEY, None)
            self.session.set_text(draft["text"])
        if not self._editor.is_deleted:
            self._refresh()

    def _discard(self) -> None:
        self.session.keep(_KEY, None)
        self._refresh()

    def _fault(self) -> str:
        try:
            self.session.read(self._draft["text"])
        except TiesetError as error:
            line = error.place.line if error.place else None
            return f"Line {line}: {error.message}" if line else error.message
        return ""

    def _refresh(self) -> None:
        session, draft = self.session, self._draft
        unreadable = "" if session.model else " ".join(session.warnings)
        self._bar.visible = bool(draft or unreadable)
        if draft:
            fault = self._fault()
            is_behind = draft["base"] != session.work.text
            waiting = "The model has changed since this was typed." if is_behind else "Not applied."
            self._problem.text, self._force.visible = fault or waiting, not fault
        else:
            self._problem.text, self._force.visible = unreadable, False
            self._shown = self._editor.value = session.work.text
