"""What the design commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from tieset.cli.common import comma_list
from tieset.cli.signatures import option
from tieset.errors import InputError

if TYPE_CHECKING:
    from tieset.model import Model

Output = Annotated[
    Path | None, option("Write the resulting model.", "--output", "-o", metavar="FILE")
]
Top = Annotated[str | None, option("For a model: the system to work on.", metavar="NAME")]
_MODEL_ENDINGS = {".yaml", ".yml", ".json", ".xml", ".graphml"}


def pairs(texts: Iterable[str] | None, flag: str) -> dict[str, float]:
    """The numbers of a flag that is given as a=1,b=2, once or several times."""
    found: dict[str, float] = {}
    for entry in (entry for text in texts or () for entry in comma_list(text)):
        name, _, value = (each.strip() for each in entry.rpartition("="))
        try:
            number = float(value)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"{flag} takes NAME=NUMBER, not {entry!r}.")
        if name in found:
            raise InputError(f"{flag} gives {name!r} twice. Keep one.")
        found[name] = number
    return found


def is_model(path: Path) -> bool:
    return not _MODEL_ENDINGS.isdisjoint(ending.lower() for ending in path.suffixes[-2:])


def write_model(model: "Model | None", path: Path | None) -> None:
    if path:
        from tieset.loading import save

        if model is None:
            raise InputError("this result is not one model, so there is nothing for --output.")
        save(model, path)
