"""Files, uploads and examples as text that the workbench can keep, and that needs no other file."""

import csv
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from tieset.errors import InputError, Place, TiesetError
from tieset.examples import description, example_files
from tieset.files import read_bytes
from tieset.formats.life_layouts import holds_life_data
from tieset.formats.model_reader import read_model_text
from tieset.formats.model_writer import model_text
from tieset.formats.tables import parse_table
from tieset.formats.yaml_text import decode
from tieset.loading import load
from tieset.model import Model, Part
from tieset.views.diagrams.cards import Marks
from tieset.views.diagrams.shapes import legible
from tieset.views.draw import diagram

MAX_LIFE_LETTERS = 400_000  # the field is sent whole at every change
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_XML = (".xml", ".opsa", ".mef")
_THUMBNAIL_PARTS = 24


class Opened(NamedTuple):
    text: str
    title: str
    is_life_data: bool = False


class Example(NamedTuple):
    opened: Opened
    description: str
    svg: str


def _ending(name: str) -> str:
    return Path(name.lower().removesuffix(".gz")).suffix


def is_network_file(name: str) -> bool:
    return _ending(name) in (*_TABLES, ".graphml")


def open_paths(paths: Sequence[Path], library: str | None) -> Opened:
    """The user's own files, which may refer to others."""
    try:
        model = load(*paths, library=library)
    except InputError as error:
        if is_network_file(paths[0].name):
            error.message += " For `serve`, open tables on the Start screen instead."
        raise
    if _ending(paths[0].name) in (".yaml", ".yml"):
        with suppress(InputError):  # its comments and layout stay, if it stands alone
            return _as_written(decode(read_bytes(paths[0])), paths[0].name, library)
    return _written(model, paths[0].name)


def open_files(files: Mapping[str, bytes], options: dict[str, Any], library: str | None) -> Opened:
    """Uploads. They are alone in a new folder, which an Open-PSA include cannot leave."""
    with TemporaryDirectory(prefix="tieset-") as folder:
        paths = [Path(folder, Path(name).name) for name in files]
        try:
            for path, content in zip(paths, files.values(), strict=True):
                path.write_bytes(content)
            return _open_uploaded(paths, options, library)
        except OSError as error:
            raise InputError(f"the file cannot be taken: {error.strerror}. Rename it.") from None
        except InputError as error:
            if error.place:
                name = paths[0].name if error.place.file == "model" else Path(error.place.file).name
                error.place = Place(name, error.place.line)
            raise


def _open_uploaded(paths: list[Path], options: dict[str, Any], library: str | None) -> Opened:
    name = paths[0].name
    if len(paths) > 1 and not all(_ending(path.name) in _XML for path in paths):
        raise InputError("only an Open-PSA model can be in several files. Choose one file.")
    if _ending(name) in _XML:
        return _written(load(*paths), name)
    if not is_network_file(name):
        opened = _as_written(decode(read_bytes(paths[0])), name, library)
        return opened if _ending(name) != ".json" else _written(_read(opened.text, library), name)
    try:
        return _written(load(paths[0], **options), name)
    except InputError:
        if _ending(name) in _TABLES and _is_life_data(read_bytes(paths[0]), name):
            return Opened(life_text(read_bytes(paths[0]), name), name, is_life_data=True)
        raise


def _is_life_data(content: bytes, name: str) -> bool:
    from tieset.formats.life_tables import read_life_data

    try:
        return bool(read_life_data(parse_table(content, name, holds_life_data)))
    except InputError:
        return False


def life_text(content: bytes, name: str) -> str:
    """A sheet of life data, as if it had been pasted."""
    table, stream = parse_table(content, name, holds_life_data), io.StringIO()
    separator = table.separator if table.separator in (",", ";") else "\t"
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(table.rows)
    if stream.tell() > MAX_LIFE_LETTERS:
        raise InputError("that is more life data than the workbench takes. Use `tieset fit`.")
    return stream.getvalue()


def _read(text: str, library: str | None) -> Model:
    def resolve(*reference: Any) -> Part:
        from tieset.library.store import Library

        return Library(library).resolve(*reference)

    return read_model_text(text, None, resolve)


def _as_written(text: str, name: str, library: str | None) -> Opened:
    return Opened(text, _read(text, library).name or name)


def _written(model: Model, name: str) -> Opened:
    notes = "".join(f"# {legible(note)}\n" for note in model.notes)
    return Opened(notes + model_text(model), model.name or name)


def examples() -> list[Example]:
    """The shipped models. Tables, which are data for them or need flags, are left out."""
    found = []
    for path in example_files():
        with suppress(TiesetError):
            opened = open_paths([path], None)
            model = _read(opened.text, None)
            drawn = diagram(model, model.top, Marks(), room=_THUMBNAIL_PARTS)
            found.append(Example(opened, description(path).replace("`", ""), drawn.svg))
    return found
