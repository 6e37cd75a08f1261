"""The headline figures, and the mission time that they are for."""

from collections.abc import Callable, Sequence

from nicegui import ui

from tieset.document import Fact, cell_text
from tieset.model import Model
from tieset.web import tasks
from tieset.web.fields import Column
from tieset.web.forms import systems
from tieset.web.session import Session
from tieset.web.widgets.common import box, message
from tieset.web.widgets.grid import Editor
from tieset.web.widgets.output import Output


def figures(facts: Sequence[Fact]) -> None:
    with box("figures"):
        for label, value, remark in facts:
            with box("figure"):
                ui.label(label).classes("figure-label")
                ui.label(cell_text(value)).classes("figure-value")
                if remark:
                    ui.label(remark).classes("figure-remark")


class Headline(Output):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "headline")
        self.props("aria-live=polite")

    def analyse(self, model: Model, overlay: str, then: Callable[[tasks.Answer], object]) -> None:
        def show(answer: tasks.Answer) -> None:
            figures(answer.facts)
            for caution in answer.cautions:
                message(caution, "warning")
            then(answer)

        self.compute(show, tasks.answer, model, overlay)


def mission_time(session: Session) -> None:
    def columns(_: object) -> list[Column]:
        unit = session.model and session.model.time_unit
        column = systems.MISSION_TIME
        return [column._replace(label=f"{column.label} ({unit})") if unit else column]

    with box("mission-time"):
        editor = Editor(session, lambda: "time", systems.read_time, systems.write_time)
        editor.add("time", columns, form=True)
        editor.start()
