"""The shipped examples. The first comment in each file describes it."""

import re
from pathlib import Path

_ENDINGS = (".yaml", ".xml", ".csv")


def example_files() -> list[Path]:
    files = (path for path in Path(__file__).parent.iterdir() if path.suffix in _ENDINGS)
    return sorted(files, key=lambda path: (_ENDINGS.index(path.suffix), path.name))


def description(example: Path) -> str:
    comment = re.search(r"(?:^#|<!--) *(.*?)(?: *-->)?$", example.read_text("utf-8-sig"), re.M)
    return comment[1] if comment else ""


def files_of(example: Path) -> list[Path]:
    """The example, and the life data that it is fitted to."""
    text = example.read_text("utf-8-sig")
    return [example, *(path for path in example_files() if f"fit: {path.name}" in text)]
