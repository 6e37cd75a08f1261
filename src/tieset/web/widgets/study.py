"""A calculation that runs when it is asked for: a form, a button, and the result beside them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from nicegui import ui

from tieset.model import Model
from tieset.web import tasks
from tieset.web.fields import Column, Row
from tieset.web.session import Session
from tieset.web.widgets.answer import mission_time
from tieset.web.widgets.common import box, card, choice, document, message
from tieset.web.widgets.grid import Columns, Form, Sheet
from tieset.web.widgets.output import Output


class Study(NamedTuple):
    title: str
    about: str
    function: str  # its name in the public API
    columns: Callable[[Model], Columns]
    arguments: Callable[[Row], dict[str, Any]]
    defaults: Mapping[str, str] = {}
    table: Sequence[Column] = ()  # of data that takes the model's place
    table_arguments: Callable[[list[Row]], dict[str, Any]] = lambda _: {}


def needs_model(session: Session, screen: str) -> bool:
    """If there is no model, says so. Either way the screen is rebuilt when that changes."""
    is_empty = session.model is None
    session.listeners.append(lambda: is_empty != (session.model is None) and session.go(screen))
    if is_empty:
        with box("page"), card("There is no model here yet"):
            ui.button("Build or open one", on_click=lambda: session.go("start"))
    elif waiting := [key for key, draft in session.work.drafts.items() if _is_edit(draft)]:

        def discard() -> None:
            for key in waiting:
                session.keep(key, None)
            session.go(screen)

        with box("banner"):
            ui.label(
                f"These results are without edits that were not applied: {', '.join(waiting)}."
            )
            ui.button("Discard them", on_click=discard).props("flat")
    return is_empty


def _is_edit(draft: object) -> bool:
    return isinstance(draft, dict) and "base" in draft


def views(session: Session, screen: str, titles: dict[str, str]) -> str:
    """Let the user choose among a screen's views, and say which it is."""

    def switch(view: str) -> None:
        session.views[screen] = view
        session.go(screen)

    chosen = session.views.setdefault(screen, next(iter(titles)))
    choice("View", titles, chosen, switch)
    return chosen


def show_studies(session: Session, screen: str, studies: dict[str, Study]) -> None:
    if needs_model(session, screen):
        return
    with box("page"):
        with box("spread"):
            view = views(session, screen, {key: each.title for key, each in studies.items()})
            mission_time(session)
        show_study(session, view, studies[view])


def show_study(session: Session, slot: str, study: Study) -> None:
    def show(finished: tasks.Finished) -> None:
        if design := finished.model:
            label = "Replace the model with this" if sheet else "Use this design in the model"
            ui.button(label, on_click=lambda: adopt(design))
        document(finished.document)

    def adopt(design: Model) -> None:
        session.set_model(design)
        session.go("system")

    def run() -> None:
        arguments = form.parsed(study.arguments)
        data = sheet.parsed(study.table_arguments) if sheet else {}
        if arguments is not None and data is not None:
            subject = None if sheet else session.model
            output.compute(show, tasks.study, study.function, subject, arguments | data)

    def outdated() -> None:
        if slot not in session.jobs and output.default_slot.children:
            output.say("The model has changed. Run it again.")

    assert session.model
    with box("two-columns narrow"):
        with card(study.title):
            message(study.about)
            form = Form(session, slot, study.columns(session.model), defaults=study.defaults)
            ui.button("Run", icon="play_arrow", on_click=run)
        with box("stack"):
            sheet = None
            if study.table:
                with card():
                    sheet = Sheet(session, f"table of {slot}", study.table)
            with card():
                output = Output(session, slot)
    if slot in session.jobs:
        output.watch(session.jobs[slot], show)
    session.listeners.append(outdated)
