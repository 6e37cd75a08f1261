"""The Start screen: new models, files, recent work and the examples."""

from base64 import b64encode
from datetime import datetime
from functools import partial
from typing import Any

from nicegui import ui

from tieset.formats.model_writer import model_text
from tieset.model import Model
from tieset.web import edits, fields, opening
from tieset.web.fields import Column, Row
from tieset.web.session import Session
from tieset.web.widgets.common import (
    Problem,
    box,
    card,
    heading,
    icon_button,
    message,
    upload_button,
)
from tieset.web.widgets.grid import Form
from tieset.web.widgets.output import Output

_KINDS = {
    "series": ("Block diagram", "view_week"),
    "network": ("Network", "hub"),
    "or": ("Fault tree", "account_tree"),
    "markov": ("Markov chain", "sync_alt"),
}
_TABLE_COLUMNS = (
    Column("source", "Source node"),
    Column("sink", "Sink node"),
    Column("terminals", "or terminals", "a, b, c; or all"),
    Column("reliability", "Default reliability"),
    Column("directed", "Links", options={"": "As written", "1": "One-way", "0": "Two-way"}),
)
_RECENT_SHOWN = 6


def show(session: Session) -> None:
    with box("page"):
        with box("two-columns even"):
            with box("stack"):
                with card("Build a model"):
                    new_model_buttons(session)
                with card("Open a file"):
                    _opener(session)
            with card("Recent"):
                _recent(session, box("recent"), _RECENT_SHOWN)
        heading("Examples")
        bench = session.bench
        if not (bench.gallery and bench.gallery.is_good):
            bench.gallery = bench.workers.start(opening.examples)
        Output(session, "examples").watch(bench.gallery, partial(_gallery, session))


def new_model_buttons(session: Session) -> None:
    with box("buttons"):
        for kind, (label, icon) in _KINDS.items():
            ui.button(label, icon=icon, on_click=partial(begin, session, kind)).props("outline")


def begin(session: Session, kind: str) -> None:
    top = edits.new_part(kind, None, None, in_tree=kind == "or")
    model = Model(top, name=f"New {_KINDS[kind][0].lower().replace('markov', 'Markov')}")
    if session.work.text:
        _enter(session, opening.Opened(model_text(model), model.name or ""))
    else:
        session.set_model(model)
        session.selected = (0,) if kind == "series" else ()
        session.go("")


def _enter(session: Session, opened: opening.Opened) -> None:
    if opened.is_life_data:
        session.keep("life data", opened.text)
        session.go("life")
    else:
        ui.navigate.to(f"/?work={session.bench.new_work(opened.text, opened.title).id}")


def _opener(session: Session) -> None:
    files: dict[str, bytes] = {}

    def read(options: dict[str, Any] | None) -> None:
        if options is not None:
            arguments = (dict(files), options, session.bench.library_url)
            output.compute(partial(_enter, session), opening.open_files, *arguments)

    def received(uploaded: dict[str, bytes]) -> None:
        files.clear()
        files.update(uploaded)
        how.visible = any(map(opening.is_network_file, files))
        read({})

    with box("buttons"):
        problem = Problem()
        upload_button("Choose a file", received, problem, many=True)
        message("YAML, JSON, Open-PSA XML, a link table, GraphML or life data.")
    problem.move()
    output = Output(session, "opening")
    with box("stack") as how:
        form = Form(session, "how to read the table", _TABLE_COLUMNS)
        ui.button("Open", on_click=lambda: read(form.parsed(_table_options)))
    how.visible = False


def _table_options(row: Row) -> dict[str, Any]:
    terminals = fields.names(row, "terminals")
    return {
        "source": fields.text(row, "source") or None,
        "sink": fields.text(row, "sink") or None,
        "terminals": "all" if terminals == ["all"] else terminals or None,
        "reliability": fields.optional_number(row, "reliability"),
        "directed": row["directed"] == "1" if row["directed"] else None,
    }


def _recent(session: Session, place: ui.element, most: int) -> None:
    store = session.bench.store

    async def remove(work_id: str, title: str) -> None:
        with place, ui.dialog() as dialog, ui.card():
            ui.label(f"Remove “{title}” and its history from the workbench?")
            with box("buttons"):
                ui.button("Remove", color="negative", on_click=lambda: dialog.submit(True))
                ui.button("Keep", on_click=dialog.close).props("flat")
        if await dialog:
            store.remove(work_id)
            ui.navigate.to(f"/?work={session.work.id}&screen=start")

    works = store.recent()
    with place.clear():
        for work_id, title, changed in works[:most]:
            with box("recent-row"):
                ui.link(title, f"/?work={work_id}")
                message(f"{datetime.fromtimestamp(changed):%Y-%m-%d %H:%M}")
                icon_button("close", f"Remove {title}", partial(remove, work_id, title))
        if len(works) > most:
            every = partial(_recent, session, place, len(works))
            ui.button(f"Show all {len(works)}", on_click=every).props("flat")
        if not works:
            message("Your work is kept as you go, and will be listed here.")


def _gallery(session: Session, examples: list[opening.Example]) -> None:
    with box("gallery"):
        for example in examples:
            with box("example card", "button").on(
                "click", partial(_enter, session, example.opened)
            ):
                source = "data:image/svg+xml;base64," + b64encode(example.svg.encode()).decode()
                ui.element("img").props.update(src=source, alt="")
                ui.label(example.opened.title).classes("example-title")
                message(example.description)
