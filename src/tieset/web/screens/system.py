"""The System screen: the diagram with its answer, the selected part, and the model as tables."""

from functools import partial

from nicegui import ui

from tieset.model import Markov, Model, Network, Part, System
from tieset.views.diagrams.cards import Marks
from tieset.views.diagrams.sheet import kind_for
from tieset.web import edits, tasks
from tieset.web.edits import Path
from tieset.web.fields import Tables
from tieset.web.forms import components, graphs, systems
from tieset.web.screens.start import new_model_buttons
from tieset.web.session import Session
from tieset.web.widgets.answer import Headline, mission_time
from tieset.web.widgets.canvas import Canvas
from tieset.web.widgets.common import box, card, choice, message
from tieset.web.widgets.grid import Editor
from tieset.web.widgets.inspector import Inspector
from tieset.web.widgets.text import TextView

_OVERLAYS = {"": "Inputs", "values": "Values", "importance": "Importance"}


def show(session: Session) -> None:
    is_empty = session.model is None
    session.listeners.append(lambda: is_empty != (session.model is None) and session.go("system"))
    if not is_empty:
        _SystemScreen(session)
        return
    with box("page"):
        with card("There is no model here yet"):
            new_model_buttons(session)
        with card("Or paste one as text", "text-card"):
            TextView(session)


class _SystemScreen:
    def __init__(self, session: Session) -> None:
        self.session, self._overlay = session, ""
        self._network_path: Path | None = None
        with box("system-main"):
            with box("strip"):
                self._headline = Headline(session)
                mission_time(session)
            with ui.splitter(horizontal=True, value=60, limits=(15, 92)) as splitter:
                with splitter.before:
                    self._diagram()
                with splitter.after:
                    self._tables()
        self._inspector = Inspector(session, self._select, self._open)
        self._canvas.on("remove", self._inspector.delete)
        session.listeners.insert(0, self._keep_paths_valid)
        session.listeners.append(self._refresh)
        self._keep_paths_valid()
        self._refresh()

    @property
    def _model(self) -> Model:
        assert self.session.model
        return self.session.model

    def _diagram(self) -> None:
        def overlay(chosen: str) -> None:
            self._overlay = chosen
            self._refresh()

        with box("diagram"):
            with box("diagram-bar"):
                self._crumbs = box("crumbs")
                choice("Shown on the diagram", _OVERLAYS, "", overlay)
            self._canvas = Canvas(self.session, selectable=True)
        self._canvas.on_path("pick", lambda path: self._select(self.session.opened + path))
        self._canvas.on_path("open", lambda path: self._open(self.session.opened + path))

    def _tables(self) -> None:
        session = self.session
        with ui.tabs() as self._tabs:
            self._links_tab = ui.tab("Links")
            for name in ("Components", "Settings", "Text"):
                ui.tab(name)
        with ui.tab_panels(self._tabs, value="Components", animated=False):
            self._links = ui.tab_panel("Links")
            with ui.tab_panel("Components"):
                editor = Editor(session, lambda: "components", components.read, components.write)
                editor.add("components", components.COLUMNS)
                editor.start()
            with ui.tab_panel("Settings"):
                editor = Editor(
                    session, lambda: "settings", systems.read_settings, systems.write_settings
                )
                editor.add("settings", lambda _: systems.settings_columns(self._model), form=True)
                editor.add("groups", systems.GROUP_COLUMNS)
                editor.start()
            with ui.tab_panel("Text").classes("text-panel"):
                TextView(session)
        waiting = [key for key in ("components", "settings", "text") if key in session.work.drafts]
        self._tabs.value = waiting[0].capitalize() if waiting else "Components"

    def _network(self, model: Model) -> Network | None:
        """The innermost network that holds the selection."""
        parts = edits.trail(model, self.session.selected)
        return next((part for part in reversed(parts) if isinstance(part, Network)), None)

    def _show_links(self) -> None:
        network = self._network(self._model)
        parts = edits.trail(self._model, self.session.selected)
        path = self.session.selected[: parts.index(network)] if network else None
        self._links_tab.visible = network is not None
        if path == self._network_path:
            return
        self._network_path = path
        self._links.clear()
        if network is None:
            self._tabs.value = "Components" if self._tabs.value == "Links" else self._tabs.value
            return

        def present() -> Network:
            return self._network(self._model) or network

        def read(model: Model) -> Tables | None:
            return graphs.read_network(model, present()) if self._network(model) else None

        with self._links, box("links"):
            editor = Editor(
                self.session,
                lambda: f"links of {self._model.name_of(present())}",
                read,
                lambda model, tables: graphs.write_network(model, present(), tables),
            )
            editor.add("links", lambda _: graphs.link_columns(self._model, present()))
            with box("links-side"):
                editor.add("ends", graphs.END_COLUMNS, form=True)
                editor.start()
        if self._tabs.value == "Components" and "components" not in self.session.work.drafts:
            self._tabs.value = "Links"

    def _keep_paths_valid(self) -> None:
        session = self.session
        if session.model is None:
            return
        opened = edits.trail(session.model, session.opened)
        while len(opened) > 1 and not isinstance(opened[-1], System):
            opened.pop()
        session.opened = session.opened[: len(opened) - 1]
        session.selected = session.selected[: len(edits.trail(session.model, session.selected)) - 1]
        if session.selected[: len(session.opened)] != session.opened:
            session.opened = ()

    def _refresh(self, analyse: bool = True) -> None:
        model, opened = self._model, self.session.opened
        parts = edits.trail(model, opened)
        with self._crumbs.clear():
            for depth, part in enumerate(parts if opened else ()):
                back = partial(self._open, opened[:depth])
                ui.button(model.name_of(part), on_click=back).props("flat")
            for warning in self.session.warnings[:3]:
                message(warning, "warning")
        self._draw(parts[-1], Marks())

        def analysed(answer: tasks.Answer) -> None:
            if self._overlay:
                self._draw(parts[-1], answer.marks)

        if analyse or self._overlay:
            self._headline.analyse(model, self._overlay, analysed)
        self._select(self.session.selected)

    def _draw(self, part: Part, marks: Marks) -> None:
        # A fault tree's subsystems stay trees, however they were written.
        style = "tree" if kind_for(self._model.top) == "tree" else None
        self._canvas.draw(self._model, part, marks, style)

    def _select(self, path: Path) -> None:
        session = self.session
        session.selected = path[: len(edits.trail(self._model, path)) - 1]
        if session.selected[: len(session.opened)] != session.opened:
            self._open(session.selected)
            return
        self._canvas.select(session.selected[len(session.opened) :])
        self._inspector.refresh()
        self._show_links()

    def _open(self, path: Path) -> None:
        part = edits.trail(self._model, path)[-1]
        if isinstance(part, Markov):
            self.session.selected = path
            self.session.go("markov")
        elif isinstance(part, System):
            self.session.opened = self.session.selected = path
            self._refresh(analyse=False)
