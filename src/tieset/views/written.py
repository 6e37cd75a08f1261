"""What a command says when its answer is a file."""

from dataclasses import dataclass, field

from tieset.document import Document, Paragraph
from tieset.errors import BudgetError
from tieset.result import Result


@dataclass(frozen=True)
class Written(Result):
    files: tuple[str, ...]
    notes: tuple[str, ...] = ()
    shortfall: BudgetError | None = field(default=None, repr=False)

    def _shortfall(self) -> BudgetError | None:
        return self.shortfall

    def _document(self) -> Document:
        written = Paragraph(f"Wrote {' and '.join(self.files)}.")
        return [written, *(Paragraph(note, "note") for note in self.notes)]
