"""Opens and saves models, in the format that a file's name or content shows."""

import gc
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from tieset.budget import budgeted
from tieset.errors import InputError, Place
from tieset.files import FilePath, read_bytes, write_file
from tieset.model import Model, Part, as_model

if TYPE_CHECKING:
    from tieset.library.store import Library

_FORMATS = {
    **dict.fromkeys((".yaml", ".yml"), "yaml"),
    **dict.fromkeys((".xml", ".opsa", ".mef"), "open-psa"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"), "table"),
    ".json": "json",
    ".graphml": "graphml",
}


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large model is millions of objects that stay, and searching them doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@budgeted
@_without_collecting()
def load(
    *files: FilePath,
    top: str | None = None,
    library: "FilePath | Library | None" = None,
    source: object = None,
    sink: object = None,
    terminals: Iterable[object] | Literal["all"] | None = None,
    reliability: float | None = None,
    directed: bool | None = None,
) -> Model:
    """Read a YAML or JSON model, Open-PSA files, a link table, a connection matrix or GraphML.

    The arguments from `source` on say how to read a table or graph.
    """
    if not files:
        raise InputError("give the file to read.")
    place = Place(str(files[0]))
    kind = _FORMATS.get(_ending(files[0]))
    network: dict[str, Any] = {"source": source, "sink": sink, "terminals": terminals}
    network |= {"reliability": reliability, "directed": directed}
    if kind is None and (sink is not None or terminals is not None):
        kind = "table"  # standard input, or one sheet of a workbook
    if kind in ("table", "graphml") and len(files) == 1:
        model = _network(files[0], kind, network)
        return model if top is None else model.with_top(top)
    if given := [name for name, value in network.items() if value is not None]:
        message = f"--{given[0]} is for link tables and graphs. Set it in the model itself."
        raise InputError(message, place)

    from tieset.formats.yaml_text import decode

    contents = {str(file): read_bytes(file) for file in files}
    if kind == "open-psa" or decode(contents[place.file][:256]).lstrip().startswith("<"):
        from tieset.formats.open_psa.reader import read_open_psa

        return read_open_psa(contents, top)
    if len(contents) > 1:
        raise InputError("only an Open-PSA model can be in several files. Give one file.", place)

    from tieset.formats.model_reader import read_model_text

    @cache
    def store() -> "Library":
        from tieset.library.store import Library

        return library if isinstance(library, Library) else Library(library)

    text = decode(contents[place.file], place.file)
    return read_model_text(text, place.file, lambda *reference: store().resolve(*reference), top)


def _network(file: FilePath, kind: str, options: dict[str, Any]) -> Model:
    if kind == "graphml":
        from tieset.formats.graphs import read_graphml

        return read_graphml(file, **options)
    from tieset.formats.link_tables import read_link_table

    return read_link_table(file, **options)


@budgeted
@_without_collecting()
def save(model: Model | Part, file: FilePath) -> None:
    """Write a model as .yaml, .json or Open-PSA .xml; a network also as .csv, .xlsx or .graphml."""
    model, kind = as_model(model), _FORMATS.get(_ending(file))
    packed = str(file).lower().endswith(".gz")
    if kind is None or (packed and kind in ("table", "graphml")):
        message = "the name must end in .yaml, .json, .xml, .xml.gz, .csv, .xlsx or .graphml."
        raise InputError(message, Place(str(file)))
    if kind == "table":
        from tieset.formats.link_tables import write_link_table

        write_link_table(model, file)
    elif kind == "graphml":
        from tieset.formats.graphs import write_graphml

        write_graphml(model, file)
    else:
        import gzip

        content = _text(model, kind).encode()
        write_file(file, gzip.compress(content, mtime=0) if packed else content)


def _text(model: Model, kind: str) -> str:
    if kind == "open-psa":
        from tieset.formats.open_psa.writer import open_psa_text

        return open_psa_text(model)
    from tieset.formats.model_writer import model_data, model_text

    if kind == "json":
        return json.dumps(model_data(model), indent=1, ensure_ascii=False) + "\n"
    return model_text(model)


def _ending(file: FilePath) -> str:
    return Path(str(file).lower().removesuffix(".gz")).suffix
