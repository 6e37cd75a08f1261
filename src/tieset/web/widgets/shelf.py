"""Finding a library entry, and taking a part from it."""

from collections.abc import Callable
from dataclasses import replace

from nicegui import ui

from tieset.errors import InputError
from tieset.library.entries import Entry
from tieset.model import Component, Markov, Model, Part
from tieset.web import edits
from tieset.web.jobs import recorded_warnings
from tieset.web.session import Session
from tieset.web.widgets.common import Problem, box, heading, message, picker

_MOST_LISTED = 50


def shelf(session: Session, on_pick: Callable[[Entry], object]) -> Callable[[], None]:
    """A search field above what it finds. Returns what searches again."""

    def search() -> None:
        with problem.catching(), results.clear():
            found = session.bench.library.search(words.value or "", limit=_MOST_LISTED)
            rows = [[f"{each.name} · {each.summary}", each.kind] for each in found]
            if rows:
                picker(["Entry", "Kind"], rows, lambda row: on_pick(found[row]))
            elif words.value:
                message("No entry has all these words.")
            else:
                message("The library is empty. Save a fit on Life data, or store a model.")
            if found.omitted:
                message(f"And {found.omitted:,} more. Add a word to narrow the search.")

    words = ui.input(placeholder="Name, label, tag or source", on_change=search)
    words.props('outlined dense debounce=250 type=search aria-label="Search the library"')
    problem, results = Problem(), box("stack")
    search()
    return search


async def library_part(session: Session) -> Part | None:
    """Ask for an entry, and make a new item of it for the model."""
    with ui.dialog(value=True) as dialog, ui.card().classes("shelf"):
        heading("Take a part from the library")
        shelf(session, dialog.submit)
        ui.button("Close", on_click=dialog.close).props("flat")
    entry: Entry | None = await dialog
    dialog.delete()
    model = session.model
    if entry is None or model is None:
        return None
    if entry.time_unit and not model.time_unit:
        if _has_times(model):
            raise InputError(
                f"the times of {entry.name!r} are in {entry.time_unit!r}. First give the model's "
                "own time unit, under Settings."
            )
        model = replace(model, time_unit=entry.time_unit)
        session.set_model(model)
    is_taken = entry.name in model.defined
    name = next(edits.free_names(model, f"{entry.name}_")) if is_taken else entry.name
    with recorded_warnings() as said:
        part = session.bench.library.resolve(entry.name, None, name, model.time_unit)
    for warning in said:
        ui.notify(warning, type="warning", multi_line=True, close_button=True, timeout=0)
    return part


def _has_times(model: Model) -> bool:
    parts = model.defined.values()
    timed = (isinstance(p, Markov) or (isinstance(p, Component) and not p.fixed) for p in parts)
    return model.mission_time is not None or any(timed)
