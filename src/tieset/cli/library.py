"""`tieset library`: keep components, subsystems and models, and find them again."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import click

from tieset.cli.common import LibraryUrl, reporting
from tieset.cli.signatures import Command, argument, option
from tieset.errors import InputError
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.library.store import Library
    from tieset.model import Model

Name = Annotated[str, argument("The entry.")]
Revision = Annotated[int | None, option("An earlier revision.", metavar="N")]
Tags = Annotated[
    list[str] | None, option("A word to find it by; repeatable.", "--tag", metavar="TAG")
]
Reference = Annotated[str | None, option("The source of the numbers.", metavar="TEXT")]
TimeUnit = Annotated[str | None, option("The unit of its times, if it has none.", metavar="UNIT")]
BasedOn = Annotated[
    int | None, option("Refuse unless this is still the latest revision.", metavar="N")
]


def _open(url: str | None) -> "Library":
    from tieset.library.store import Library

    return Library(url)


@reporting
def add(
    model: "Model",
    name: Annotated[
        str | None, option("Store the model whole, as one entry.", "--as", metavar="NAME")
    ] = None,
    tags: Tags = None,
    reference: Reference = None,
    time_unit: TimeUnit = None,
    based_on: BasedOn = None,
    library: LibraryUrl = None,
) -> Result:
    """Store a model's components and systems by name. A changed one gets a new revision."""
    return _open(library).add(
        model,
        name=name,
        time_unit=time_unit,
        tags=tags or None,
        source=reference,
        based_on=based_on,
    )


@reporting
def search(
    words: Annotated[list[str] | None, argument("Words that must all appear.")] = None,
    tags: Annotated[list[str] | None, option("Only with this tag.", "--tag", metavar="TAG")] = None,
    kind: Annotated[
        str | None, option("component, system or model.", "--kind", metavar="KIND")
    ] = None,
    limit: Annotated[int, option("The most to list; 100 by default.", "--list", metavar="N")] = 100,
    library: LibraryUrl = None,
) -> Result:
    """Find entries by words in their name, label, definition, source or tags."""
    return _open(library).search(" ".join(words or ()), tags=tags or (), kind=kind, limit=limit)


@reporting
def show(name: Name, revision: Revision = None, library: LibraryUrl = None) -> Result:
    """Show an entry with its history."""
    return _open(library).show(name, revision)


@reporting
def update(
    name: Name,
    file: Annotated[Path | None, argument("A model whose top replaces it.")] = None,
    tags: Tags = None,
    reference: Reference = None,
    time_unit: TimeUnit = None,
    based_on: BasedOn = None,
    library: LibraryUrl = None,
) -> Result:
    """Save a new revision: from a file, or else with the latest revisions of its parts."""
    from tieset.loading import load

    store = _open(library)
    model = load(file, library=store) if file else None
    if model and name in model.defined:
        model = model.with_top(name)
    return store.update(
        name, model, time_unit=time_unit, tags=tags or None, source=reference, based_on=based_on
    )


@reporting
def remove(
    names: Annotated[list[str], argument("The entries.")],
    force: Annotated[bool, option("Even if other entries use it.", "--force")] = False,
    library: LibraryUrl = None,
) -> Result:
    """Take entries out of use. Models that pin a revision still work."""
    return _open(library).remove(*names, force=force)


@reporting
def where_used(name: Name, library: LibraryUrl = None) -> Result:
    """List the stored systems and models that hold an entry."""
    return _open(library).where_used(name)


def export(
    name: Annotated[str | None, argument("One entry; by default, all.")] = None,
    output: Annotated[
        Path | None, option("The file to write.", "--output", "-o", metavar="FILE")
    ] = None,
    revision: Revision = None,
    as_json: Annotated[bool, option("Print one JSON object.", "--json")] = False,
    library: LibraryUrl = None,
) -> None:
    """Write one entry as a model file, or the whole library with its history as JSON."""
    from tieset.formats.model_writer import model_data, model_text
    from tieset.loading import save

    store = _open(library)
    if name is None and revision is not None:
        raise InputError("--revision is that of one entry. Name the entry.")
    if output is None:
        if name is None:
            text = store.export()
        else:
            model = store.model(name, revision)
            text = json.dumps(model_data(model), indent=1) if as_json else model_text(model)
        print(text.rstrip("\n"))
        return
    if name is None:
        store.export(output)
    else:
        save(store.model(name, revision), output)
    print(json.dumps({"file": str(output)}) if as_json else f"Wrote {output}.")


@reporting
def import_(
    file: Annotated[Path, argument("A whole library's export.")],
    library: LibraryUrl = None,
) -> Result:
    """Add the entries and revisions of an export that this library lacks."""
    return _open(library).import_(file)


command = click.Group(
    "library",
    help="Keep components, subsystems and models in a database, with their history.",
    commands=[
        Command("add", add),
        Command("list", search, "List the entries."),
        Command("search", search),
        Command("show", show),
        Command("update", update),
        Command("remove", remove),
        Command("where-used", where_used),
        Command("export", export),
        Command("import", import_),
    ],
)
