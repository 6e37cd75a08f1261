"""Small pieces that many screens use."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

from tieset.document import Cell, Document, cell_text
from tieset.errors import TiesetError
from tieset.views.html import html
from tieset.web.guard import MAX_UPLOAD_BYTES

_FLAG = re.compile(r"(?:Add (?=--simulate))?--[a-z-]*[a-z]|`tieset [a-z]+`")
_FIELDS = {
    "--time": "a mission time",
    "--units": "“Units on test”",
    "--end-time": "“End of the test”",
    "--failed-code": "“Code for failed”",
    "--source": "“Source node”",
    "--sink": "“Sink node”",
    "--terminals": "“terminals”",
    "--all-terminals": "the terminals “all”",
    "--reliability": "a reliability for them",
    "--directed": "“One-way”",
    "--two-way": "“Two-way”",
    "--key": "“Key component”",
    "--steps": "“Steps”",
    "--method": "the method",
    "--fixed": "“Keep as they are”",
    "--level": "“Share among”",
    "--max-units": "“Most units in one place”",
    "--target-availability": "an availability target",
    "Add --simulate": "Run “Simulation” on the Uncertainty screen",
    "`tieset analyze`": "the Results screen",
    "`tieset simulate`": "“Simulation” on the Uncertainty screen",
    "`tieset sweep`": "“Sweep” on the Uncertainty screen",
}


def sentence(text: str) -> str:
    """In the workbench's terms, and with a capital unless it opens with a file's or key's name."""
    text = _FLAG.sub(lambda flag: _FIELDS.get(flag[0], flag[0]), text)
    text = re.sub(r"^model:(\d+): ", r"line \1 of the text: ", text)
    text = re.sub(r" \(in Python, `[^`]*`\)", " of `tieset serve`", text)
    return text if re.match(r"\S*[._:]\S", text) else text[:1].upper() + text[1:]


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def heading(text: str, level: int = 2) -> ui.label:
    return ui.label(text).classes(f"heading-{level}").props(f"role=heading aria-level={level}")


def message(text: str, tone: str = "note") -> ui.label:
    label = ui.label(sentence(text)).classes(tone)
    return label.props("role=alert") if tone == "problem" else label


@contextmanager
def card(title: str = "", classes: str = "") -> Iterator[ui.element]:
    with box(f"card {classes}", "section") as section:
        if title:
            heading(title)
        yield section


def document(blocks: Document) -> None:
    ui.html(html(blocks), sanitize=False)  # html() escapes all text


def icon_button(icon: str, name: str, action: Callable[[], Any]) -> ui.button:
    button = ui.button(icon=icon, on_click=action).props("flat round")
    button.props.update({"aria-label": name, "title": name})
    return button


def choice(
    label: str, options: dict[str, str], value: str, on_change: Callable[[str], Any]
) -> ui.toggle:
    """One of a few, side by side."""
    toggle = ui.toggle(options, value=value, on_change=lambda event: on_change(event.value))
    toggle.props.update({"aria-label": label})
    return toggle.props("no-caps unelevated dense toggle-color=blue-1 toggle-text-color=primary")


def picker(
    columns: Sequence[str], rows: Sequence[Sequence[Cell]], on_pick: Callable[[int], Any]
) -> None:
    """A table whose rows are buttons, one of which can be chosen."""
    buttons: list[ui.element] = []

    def pick(chosen: int) -> None:
        for number, button in enumerate(buttons):
            button.props(f"aria-pressed={str(number == chosen).lower()}")
        on_pick(chosen)

    with box("picker").style(f"--columns: {len(columns) - 1}"):
        with box("picker-head"):
            for title in columns:
                ui.label(title)
        for number, row in enumerate(rows):
            with ui.element("button").on("click", lambda number=number: pick(number)) as button:
                for cell in row:
                    ui.label(cell_text(cell))
            buttons.append(button)


class Problem(ui.label):
    """Where the error of a button's action appears."""

    def __init__(self) -> None:
        super().__init__()
        self.classes("problem").props("role=alert")

    @contextmanager
    def catching(self) -> Iterator[None]:
        self.text = ""
        try:
            yield
        except TiesetError as error:
            self.text = sentence(error.message)


def upload_button(
    label: str, on_files: Callable[[dict[str, bytes]], Any], problem: Problem, many: bool = False
) -> ui.button:
    async def received(event: MultiUploadEventArguments) -> None:
        files = {file.name: await file.read() for file in event.files}
        upload.reset()
        with problem.catching():
            on_files(files)

    def refused() -> None:
        problem.text = f"Uploads may hold {MAX_UPLOAD_BYTES >> 20} MB. Use the command line."

    upload = ui.upload(
        multiple=many,
        auto_upload=True,
        max_total_size=MAX_UPLOAD_BYTES,
        on_multi_upload=received,
        on_rejected=refused,
    ).style("display: none")
    button = ui.button(label, icon="upload_file").props("outline")
    return button.on("click", js_handler=f"() => runMethod({upload.id}, 'pickFiles', [])")
