from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from tieset.cli.common import reporting
from tieset.cli.signatures import option
from tieset.document import Document, Paragraph
from tieset.loading import save
from tieset.model import Model
from tieset.result import Result


@dataclass(frozen=True)
class Converted(Result):
    files: tuple[str, ...]
    components: int
    notes: tuple[str, ...]

    def _document(self) -> Document:
        notes = (Paragraph(note, "note") for note in self.notes)
        count = f"{self.components:,} component{'s' * (self.components != 1)}"
        return [Paragraph(f"Wrote {self.files[0]}, with {count}."), *notes]


@reporting
def command(
    model: Model,
    output: Annotated[
        Path, option("A .yaml, .json, .xml, .csv, .xlsx or .graphml file.", "--output", "-o")
    ],
) -> Converted:
    """Write a model in another format."""
    save(model, output)
    return Converted((str(output),), len(model.components), model.notes)
