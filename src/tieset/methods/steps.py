"""The one form that every method's working takes.

Formulas are written once, as Unicode text in which `symbol` and `words` have marked what is not
mathematics. The plain and the LaTeX forms both come from that.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple, SupportsFloat

from tieset.document import Cell, Formula, Table, cell_text
from tieset.errors import InputError

_SUBSCRIPT, _WORDS, _END = "\ue000", "\ue001", "\ue002"
_MARKED = re.compile(f"([{_SUBSCRIPT}{_WORDS}])(.*?){_END}", re.DOTALL)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ"
_SIGNS = {
    "−": "-",
    "·": r"\cdot ",
    "×": r"\times ",
    "…": r"\dots ",
    "≤": r"\le ",
    "≥": r"\ge ",
    "≈": r"\approx ",
    "→": r"\to ",
    "∞": r"\infty ",
    "∂": r"\partial ",
    "∫": r"\int ",
    "∪": r"\cup ",
    "∩": r"\cap ",
    "Σ": r"\sum ",
    "∏": r"\prod ",
    "Π": r"\Pi ",
    "Δ": r"\Delta ",
    "λ": r"\lambda ",
    "μ": r"\mu ",
}
_IN_TEXT = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"\\ensuremath{{{command}}}" for sign, command in _SIGNS.items()}
    | {sign: f"\\ensuremath{{{sign}}}" for sign in "<>|"}
    | {
        sign: f"\\textsuperscript{{{low}}}"
        for sign, low in zip(_RAISED, "0123456789n", strict=True)
    }
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | dict.fromkeys(map(chr, [*range(32), *range(127, 161)]), " ")
)


class Unsuitable(InputError):
    """Why a method does not apply. `explain` adds one that does."""


class Step(NamedTuple):
    title: str
    text: str
    formulas: tuple[Formula, ...] = ()
    table: Table | None = None


class Working:
    """Collects steps, and shortens whatever is longer than `listed`, visibly."""

    def __init__(self, listed: int) -> None:
        self.listed = listed
        self._steps: list[Step] = []
        self._left_out = 0

    @property
    def steps(self) -> list[Step]:
        if self._left_out:
            note = "They were worked like those above. A longer --list shows more."
            self._steps.append(Step(f"… and {self._left_out:,} more steps", note))
            self._left_out = 0
        return self._steps

    def step(self, title: str, text: str = "", *math: str, table: Table | None = None) -> None:
        self.steps.append(Step(title, text, tuple(map(formula, math)), table))

    def minor_step(self, title: str, text: str, *math: str, table: Table | None = None) -> None:
        """One of a run of like steps, which may be left out."""
        if len(self._steps) < 2 * self.listed:
            self.step(title, text, *math, table=table)
        else:
            self._left_out += 1

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[Any]], count: int) -> Table:
        shown = [[_plain(cell) for cell in row] for row in islice(rows, self.listed)]
        return Table([str(_plain(title)) for title in columns], shown, count - len(shown))

    def joined(self, sign: str, terms: Iterable[str], count: int | None = None) -> str:
        """A sum, a product or a list. Give `count` to spare the terms that are not shown."""
        if count is None:
            terms = list(terms)
            count = len(terms)
        shown = list(islice(terms, self.listed))
        if count > len(shown):
            shown.append(f"… {words(f'({count - len(shown):,} more)')}")
        return sign.join(shown)

    def sum(self, terms: Iterable[tuple[int, str]], count: int | None = None) -> str:
        """Terms with their whole coefficients."""
        signed = (
            f"{'−' if factor < 0 else '+'} "
            + (term or "1" if abs(factor) == 1 else f"{abs(factor)} {term}".strip())
            for factor, term in terms
        )
        return self.joined(" ", signed, count).removeprefix("+ ") or "0"

    def names(self, names: Iterable[str]) -> str:
        return str(_plain(self.joined(", ", names)))


def symbol(letter: str, name: object) -> str:
    return f"{letter}{_SUBSCRIPT}{str(name).replace(_END, '')}{_END}"


def words(text: str) -> str:
    return f"{_WORDS}{text.replace(_END, '')}{_END}"


def number(value: SupportsFloat) -> str:
    return cell_text(float(value)).replace(",", "")


def power(base: str, exponent: int) -> str:
    raised = "".join(_RAISED[int(digit)] for digit in str(exponent))
    return {0: "", 1: base}.get(exponent, base + raised)


def latex_text(text: str) -> str:
    return text.translate(_IN_TEXT)


def formula(marked: str) -> Formula:
    pieces = _MARKED.split(marked)
    latex = _latex_math(pieces[0])
    for mark, text, math in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        boxed = f"\\text{{{latex_text(text)}}}"
        latex += (f"_{{{boxed}}}" if mark == _SUBSCRIPT else f"\\;{boxed}\\;") + _latex_math(math)
    return Formula(str(_plain(marked)), latex)


def _plain(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    return _MARKED.sub(lambda found: found[2] if found[1] == _WORDS else f"({found[2]})", cell)


def _latex_math(math: str) -> str:
    lowered = str.maketrans(_RAISED, "0123456789n")
    math = re.sub(f"[{_RAISED}]+", lambda found: f"^{{{found[0].translate(lowered)}}}", math)
    math = re.sub(r"(?<=\d)e(-?\d+)", r"{\\times}10^{\1}", math)
    math = re.sub(
        r"^ (?=[A-Z])|(?<=[\]}]) (?=[A-Z\[])", r"\\,\\allowbreak ", math
    )  # between factors
    return math.translate(str.maketrans(_SIGNS))
