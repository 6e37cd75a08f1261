"""The Library screen: search, an entry's definition, revisions and users, and storing a model."""

from nicegui import ui

from tieset.formats.model_writer import model_text
from tieset.web import fields
from tieset.web.fields import Column
from tieset.web.session import Session
from tieset.web.widgets.common import Problem, box, card, document, message
from tieset.web.widgets.grid import Form
from tieset.web.widgets.shelf import shelf

_STORING = (
    Column("name", "As one entry named", "each part by its name", wide=True),
    Column("tags", "Tags"),
)


def show(session: Session) -> None:
    def store() -> None:
        with problem.catching():
            if session.model:
                name, tags = fields.text(form.row, "name"), fields.names(form.row, "tags")
                stored = session.bench.library.add(
                    session.model, name=name or None, tags=tags or None
                )
                search()
                with details.clear():
                    document(stored._document())

    with box("page"), box("two-columns"):
        with box("stack"):
            with card("Library"):
                search = shelf(session, lambda entry: _show_entry(session, details, entry.name))
            if session.model:
                with card(f"Store “{session.work.title}”"):
                    form = Form(session, "storing", _STORING)
                    ui.button("Store", on_click=store).props("outline")
                    problem = Problem()
        with card() as details:
            message("Choose an entry to see its definition, its revisions and what uses it.")


def _show_entry(
    session: Session, place: ui.element, name: str, revision: int | None = None
) -> None:
    library = session.bench.library
    details = library.show(name, revision)

    def open_as_model() -> None:
        with problem.catching():
            text = model_text(library.model(name, revision))
            ui.navigate.to(f"/?work={session.bench.new_work(text, name).id}")

    def remove() -> None:
        with problem.catching():
            library.remove(name)
            session.go("library")

    with place.clear():
        document(details._document())
        with box("buttons"):
            if len(details.history) > 1:
                ui.select(
                    [each.revision for each in details.history],
                    label="Revision",
                    value=details.entry.revision,
                    on_change=lambda event: _show_entry(session, place, name, event.value),
                ).props("dense outlined").style("width: 110px")
            ui.button("Open as a model", on_click=open_as_model).props("outline")
            ui.button("Remove", color="negative", on_click=remove).props("flat")
        problem = Problem()
