"""The Markov screen: a chain's states and transitions, beside its diagram and curves."""

from nicegui import ui

from tieset.model import Markov, Model
from tieset.views.diagrams.cards import Marks
from tieset.web import edits, tasks
from tieset.web.forms import graphs
from tieset.web.screens.start import begin
from tieset.web.session import Session
from tieset.web.widgets.answer import Headline, mission_time
from tieset.web.widgets.canvas import Canvas
from tieset.web.widgets.common import box, card, choice, document, message
from tieset.web.widgets.grid import Editor
from tieset.web.widgets.output import Output


def _chains(session: Session) -> dict[str, Markov]:
    model = session.model
    return {model.name_of(p): p for p in model.parts if isinstance(p, Markov)} if model else {}


def show(session: Session) -> None:
    names = list(_chains(session))
    session.listeners.append(lambda: names != list(_chains(session)) and session.go("markov"))
    if session.model and names:
        selected = session.model.name_of(edits.trail(session.model, session.selected)[-1])
        _show_chain(session, box("page"), selected if selected in names else names[0])
        return
    with box("page"), card("There is no Markov chain here yet"):
        message(
            "A chain is a set of states, with the rates at which the system moves between them. "
            "It can be a model of its own, or a part that you add on the System screen."
        )
        ui.button("New Markov chain", on_click=lambda: begin(session, "markov"))


def _show_chain(session: Session, page: ui.element, name: str) -> None:
    def chain() -> Markov:
        return _chains(session)[name]

    def refresh() -> None:
        if canvas.is_deleted:
            return
        assert session.model
        model, part = session.model, chain()
        alone = model if part is model.top else Model(part, mission_time=model.mission_time)
        canvas.draw(alone, part, Marks())
        headline.analyse(alone, "values", lambda answer: canvas.draw(alone, part, answer.marks))
        details.compute(document, tasks.chain_details, alone)

    with page.clear():
        if len(chains := _chains(session)) > 1:
            options = {each: each for each in chains}
            choice("Chain", options, name, lambda other: _show_chain(session, page, other))
        with card(classes="strip"):
            headline = Headline(session)
            mission_time(session)
        with box("two-columns"):
            with card(name):
                editor = Editor(
                    session,
                    lambda: f"chain {name}",
                    lambda _: graphs.read_chain(chain()),
                    lambda model, tables: graphs.write_chain(model, chain(), tables),
                )
                editor.add("states", graphs.STATE_COLUMNS)
                editor.add("transitions", lambda _: graphs.transition_columns(chain()))
                editor.start()
            with box("stack"):
                with card(classes="diagram short"):
                    canvas = Canvas(session)
                with card():
                    details = Output(session, "chain")
    session.listeners.append(refresh)
    refresh()
