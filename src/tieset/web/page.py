"""The frame around the screens: navigation, undo, downloads and progress."""

import re
from importlib import import_module
from pathlib import Path
from time import monotonic

from nicegui import ui
from nicegui.events import KeyEventArguments

from tieset.errors import TiesetError
from tieset.views.html import STYLE
from tieset.web import tasks
from tieset.web.session import Bench, Session
from tieset.web.widgets.common import box, icon_button, sentence
from tieset.web.widgets.output import Output

SCREENS = {
    "start": "Start",
    "life": "Life data",
    "system": "System",
    "markov": "Markov",
    "results": "Results",
    "sampling": "Uncertainty",
    "design": "Design",
    "library": "Library",
}
_DOWNLOADS = {
    "yaml": "Model (YAML)",
    "xml": "Model (Open-PSA)",
    "html": "Report (HTML)",
    "xlsx": "Report (Excel)",
    "svg": "Diagram (SVG)",
    "png": "Diagram (PNG)",
    "pdf": "Diagram (PDF)",
}
_OUTLIVE_A_SCREEN = (tasks.answer, tasks.study, tasks.file_of)
_QUIET_SECONDS = 0.7  # shorter work shows no progress

ui.button.default_props("no-caps unelevated dense")
ui.tabs.default_props("no-caps dense align=left active-color=primary")


def show(bench: Bench, work_id: str, screen: str) -> None:
    ui.add_css(STYLE + Path(__file__).with_name("workbench.css").read_text(encoding="utf-8"))
    ui.colors(primary="#0072b2", negative="#b3400a")
    session = Session(bench, bench.store.load(work_id or bench.first_work))
    page = Page(session)
    page.go(screen if screen in SCREENS else home_of(session))
    if not work_id and bench.first_work and session.work.is_edited:
        page.tell(
            "This is the file with the changes that you made here before. Undo takes them back."
        )


def home_of(session: Session) -> str:
    if session.model is None:
        return "system" if session.work.text else "life" if session.work.drafts else "start"
    return "markov" if getattr(session.model.top, "keyword", "") == "markov" else "system"


class Page:
    def __init__(self, session: Session) -> None:
        self.session, self.screen = session, ""
        self._known_id = session.work.id
        self._address = ""
        session.go, session.on_saved = self.go, self._saved
        with box("top", "header"):
            ui.label("Tieset").classes("brand")
            with box("screens", "nav"):
                self._tabs = {name: self._tab(name) for name in SCREENS}
            self._title = ui.label().classes("work-title")
            self._undo = icon_button("undo", "Undo", lambda: self.session.step(-1))
            self._redo = icon_button("redo", "Redo", lambda: self.session.step(1))
            with ui.button("Download", icon="download").props("outline") as self._menu, ui.menu():
                for ending, label in _DOWNLOADS.items():
                    ui.menu_item(label, lambda ending=ending: self._download(ending))
        with box("banner") as self._banner:
            self._notice = ui.label().props("role=status")
            icon_button("close", "Dismiss", lambda: self.tell(""))
        self._downloading = Output(session, "download")
        self._main = box("screen", "main")
        with box("progress").props("role=status") as self._progress:
            ui.spinner(size="1.3em")
            self._doing = ui.label()
            ui.button("Cancel", on_click=session.cancel_all).props("outline")
        self._banner.visible = self._progress.visible = False
        ui.keyboard(self._key, ignore=["input", "textarea"])
        ui.timer(0.25, self._show_progress)
        ui.timer(1.0, self._follow_other_tabs, immediate=False)
        ui.on_exception(self._failed)
        ui.context.client.on_delete(session.cancel_all)

    def go(self, screen: str) -> None:
        self.screen = screen = screen or home_of(self.session)
        for name, tab in self._tabs.items():
            tab.props(f"aria-current={'page' if name == screen else 'false'}")
        self.session.listeners.clear()
        for job in self.session.jobs.values():
            if job.function not in _OUTLIVE_A_SCREEN:
                job.cancel()
        with self._main.clear().classes(replace=f"screen {screen}"):
            import_module(f"tieset.web.screens.{screen}").show(self.session)
        self._saved()

    def _tab(self, name: str) -> ui.button:
        return ui.button(SCREENS[name], color=None, on_click=lambda: self.go(name)).props("flat")

    def _saved(self) -> None:
        session, work = self.session, self.session.work
        if work.id != self._known_id:
            self._known_id = work.id
            self.tell(
                "Another tab changed this model at the same time. This tab goes on with a copy; "
                "Start lists both."
            )
        self._title.text = work.title if work.text else ""
        self._undo.enabled, self._redo.enabled = session.can_step(-1), session.can_step(1)
        self._menu.enabled = session.model is not None
        if (address := f"/?work={work.id}&screen={self.screen}") != self._address:
            self._address = address
            with self._main:
                ui.navigate.history.replace(address)

    def tell(self, text: str) -> None:
        self._notice.text, self._banner.visible = text, bool(text)

    def _failed(self, error: Exception) -> None:
        known = isinstance(error, TiesetError)
        self.tell(sentence(str(error)) if known else f"A fault in Tieset: {error!r}")

    def _key(self, event: KeyEventArguments) -> None:
        keys, letter = event.modifiers, event.key.name.lower()
        if event.action.keydown and (keys.ctrl or keys.meta) and letter in ("z", "y"):
            self.session.step(1 if keys.shift or letter == "y" else -1)

    def _follow_other_tabs(self) -> None:
        if self.session.catch_up():
            self.tell("This model was changed in another tab. This tab shows those changes now.")
            self.go(self.screen)

    def _show_progress(self) -> None:
        running = [job for job in self.session.jobs.values() if not job.outcome.done()]
        slow = [
            job
            for job in running
            if not job.cancelled and monotonic() > job.started + _QUIET_SECONDS
        ]
        self._progress.visible = bool(slow)
        if slow:
            job = slow[-1]
            share = "" if job.done is None else f" {job.done:.0%}"
            self._doing.text = f"{sentence(job.doing)}…{share}  {monotonic() - job.started:.0f} s"

    def _download(self, ending: str) -> None:
        session = self.session
        stem = re.sub(r"[^\w-]+", "-", session.work.title).strip("-")[:80] or "model"

        def send(content: bytes) -> None:
            ui.download.content(content, f"{stem}.{ending}", "application/octet-stream")

        def failed(error: str) -> None:
            self._downloading.say("")
            self.tell(f"Nothing was downloaded. {sentence(error)}")

        if ending == "yaml":
            send(session.work.text.encode())
            return
        studies = [job for slot, job in session.jobs.items() if slot in tasks.REPORTED]
        finished = [job.outcome.result().value for job in studies if job.outcome.done()]
        included = [study.result for study in finished if study]
        session.jobs.pop("download", None)
        self._downloading.on_error = failed
        self._downloading.compute(send, tasks.file_of, session.model, ending, included)
