"""Diagrams on the page."""

from collections.abc import Callable

from nicegui import ui

from tieset.model import Model, Part
from tieset.views.diagrams.cards import Marks
from tieset.web import tasks
from tieset.web.edits import Path
from tieset.web.session import Session
from tieset.web.widgets.output import Output

_MOST_DRAWN_AT_ONCE = 40  # links or transitions; a larger graph is laid out by a worker


class Canvas(ui.element, component="canvas.js"):
    def __init__(self, session: Session, selectable: bool = False) -> None:
        self._problems = Output(session, "diagram").classes("canvas-problems")
        super().__init__()
        self.props.update(selectable=selectable)

    def draw(self, model: Model, part: Part, marks: Marks, style: str | None = None) -> None:
        def show(svg: str) -> None:
            self.props.update(svg=svg, subject=f"{style} {model.name_of(part)}")

        size = len(getattr(part, "links", getattr(part, "transitions", ())))
        if size <= _MOST_DRAWN_AT_ONCE:
            self._problems.say("")
            show(tasks.drawing(model, part, marks, style))
        else:
            show("")  # a click on the last drawing would mean another part
            self._problems.compute(show, tasks.drawing, model, part, marks, style)

    def select(self, path: Path) -> None:
        self.props.update(selected=".".join(map(str, path)))

    def on_path(self, event: str, handler: Callable[[Path], object]) -> None:
        self.on(event, lambda told: handler(tuple(int(n) for n in told.args.split(".") if n)))
