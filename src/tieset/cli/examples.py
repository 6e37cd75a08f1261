from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from tieset.cli.common import reporting
from tieset.cli.signatures import argument, option
from tieset.document import Document, Paragraph, Table
from tieset.errors import InputError, Place, suggestion
from tieset.examples import description, example_files, files_of
from tieset.files import read_bytes, write_file
from tieset.result import Result


@dataclass(frozen=True)
class Examples(Result):
    examples: dict[str, str]  # descriptions by file name
    written: list[str]

    def _document(self) -> Document:
        if self.written:
            return [Paragraph(f"Wrote {path}") for path in self.written]
        advice = "Copy one with `tieset examples plant`, then run `tieset analyze plant.yaml`."
        return [Table(["Example", "Shows"], list(self.examples.items())), Paragraph(advice, "note")]


@reporting
def command(
    names: Annotated[list[str] | None, argument("Examples to copy, or `all`.")] = None,
    output: Annotated[Path, option("The folder to copy into.", "--output", "-o")] = Path(),
    force: Annotated[bool, option("Replace files that you have changed.", "--force")] = False,
) -> Examples:
    """List the shipped examples, or copy some out."""
    shipped = example_files()
    chosen: dict[Path, Path] = {}
    for name in names or ():
        found = [path for path in shipped if name in ("all", path.stem, path.name)]
        if not found:
            hint = suggestion(name, [path.stem for path in shipped]) or " Run `tieset examples`."
            raise InputError(f"there is no example {name!r}.{hint}")
        chosen |= {output / each.name: each for path in found for each in files_of(path)}
    for target, source in chosen.items():
        if target.is_file() and read_bytes(target) != source.read_bytes() and not force:
            raise InputError("exists, and differs. Replace it with --force.", Place(str(target)))
    try:
        if chosen:
            output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {error.strerror}.", Place(str(output))) from None
    for target, source in chosen.items():
        write_file(target, source.read_bytes())
    listed = chosen.values() or shipped
    return Examples({path.name: description(path) for path in listed}, list(map(str, chosen)))
