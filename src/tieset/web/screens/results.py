"""The Results screen: curves, sets, importance, subsystems and the working."""

from collections.abc import Callable

from tieset.methods.explain import METHODS
from tieset.model import Model
from tieset.views.diagrams.cards import Marks
from tieset.views.diagrams.marks import with_set
from tieset.web import fields, tasks
from tieset.web.fields import Column
from tieset.web.session import Session
from tieset.web.widgets.answer import Headline, mission_time
from tieset.web.widgets.canvas import Canvas
from tieset.web.widgets.common import box, card, document, message, picker
from tieset.web.widgets.output import Output
from tieset.web.widgets.study import Study, needs_model, show_study, views

_VIEWS: dict[str, tuple[str, Callable[[Model], tasks.Shown]]] = {
    "overview": ("Overview", tasks.overview),
    "cut": ("Cut sets", tasks.cut_sets),
    "tie": ("Tie sets", tasks.tie_sets),
    "importance": ("Importance", tasks.importance),
    "subsystems": ("Subsystems", tasks.subsystems),
}
_WORKING = Study(
    "Working",
    "The steps of a textbook method, to check by hand. The report includes the last one run.",
    "explain",
    lambda model: [
        Column("method", "Method", options={"": "Whichever suits", **METHODS}, wide=True),
        Column(
            "key",
            "Key component",
            "for decomposition",
            suggestions=list(model.components),
            wide=True,
        ),
        Column("steps", "Steps", "for difference equations", wide=True),
    ],
    lambda row: {
        "method": row["method"] or None,
        "key": fields.text(row, "key") or None,
        "steps": fields.optional_whole(row, "steps"),
    },
)


def show(session: Session) -> None:
    if needs_model(session, "results"):
        return
    with box("page"):
        with card(classes="strip"):
            headline = Headline(session)
            mission_time(session)
        _following(session, lambda model: headline.analyse(model, "", lambda _: None))
        titles = {key: title for key, (title, _) in _VIEWS.items()} | {"working": "Working"}
        view = views(session, "results", titles)
        if view == "working":
            show_study(session, view, _WORKING)
        else:
            _show_view(session, view)


def _following(session: Session, refresh: Callable[[Model], object]) -> None:
    def listener() -> None:
        if session.model:
            refresh(session.model)

    session.listeners.append(listener)
    listener()


def _show_view(session: Session, view: str) -> None:
    def refresh(model: Model) -> None:
        def highlight(rank: int, shown: tasks.Shown) -> None:
            name = f"{view.capitalize()} set {rank + 1}"
            canvas.draw(model, model.top, with_set(Marks(), model, name, shown.sets[rank][0]))

        def fill(shown: tasks.Shown) -> None:
            document(shown.document)
            canvas.draw(model, model.top, shown.marks)
            if shown.sets:
                message("Choose one to see it in the diagram.")
                rows = [[", ".join(members) or "(empty)", chance] for members, chance in shown.sets]
                picker(["Members", "Probability"], rows, lambda rank: highlight(rank, shown))

        canvas.draw(model, model.top, Marks())
        output.compute(fill, _VIEWS[view][1], model)

    with box("two-columns" if view in ("cut", "tie") else "two-columns reversed"):
        with card():
            output = Output(session, view)
        with card(classes="diagram"):
            canvas = Canvas(session)
    _following(session, refresh)
