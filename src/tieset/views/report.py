"""The report: everything that a reviewer needs, as one HTML file or one workbook."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from hashlib import sha256
from html import escape
from pathlib import Path

from tieset import __version__
from tieset.analysis.curves import Curves
from tieset.analysis.results import Analysis
from tieset.budget import budgeted
from tieset.document import Block, Document, Fact, Facts, Heading, Table
from tieset.errors import BudgetError, InputError, Place
from tieset.files import FilePath, write_file
from tieset.formats.model_writer import model_text
from tieset.model import Model, Part, as_model
from tieset.result import Result
from tieset.views import analysis as views
from tieset.views.html import page
from tieset.views.report_sections import CURVES, Writer, demoted, simulated_sections

_MOST_ROWS = {"Subsystems": 50, "Importance": 50}  # in HTML; the workbook has them all
_MOST_ROWS_ELSEWHERE = 2000


@dataclass(frozen=True, eq=False)
class Report(Result):
    analysis: Analysis
    version: str
    inputs_sha256: str
    _sections: dict[str, Document] = field(repr=False)
    _curves: Curves | None = field(repr=False)
    _model_text: str = field(repr=False)

    @cached_property
    def html(self) -> str:
        """A whole page that needs no other file."""
        sections = {
            name: [_for_reading(name, block) for block in blocks]
            for name, blocks in self._sections.items()
        }
        return page(self.analysis.name or self.analysis.top, sections, self._model_text)

    def save(self, path: FilePath) -> None:
        """Write .html or .xlsx, by the ending of the name."""
        write_file(path, self.html if report_format(path) == "html" else self._workbook())

    def _workbook(self) -> bytes:
        from tieset.views.workbook import workbook

        sheets = {name: blocks for name, blocks in self._sections.items() if name != "Diagram"}
        sheets["Answer"] = [Heading(self.analysis.name or self.analysis.top), *sheets["Answer"]]
        if self._curves:
            columns = self._curves.columns()
            first = "reliability" if "reliability" in columns else "availability"
            keys = list(dict.fromkeys(["time", first, *columns]))
            rows = zip(*(columns[key].tolist() for key in keys), strict=True)
            titles = [
                (views.title(key) if " " not in key else key)
                + " (approximate)" * (key in self._curves.approximate)
                for key in keys
            ]
            sheets[CURVES] = [Table(titles, [[x if x == x else None for x in r] for r in rows])]
        return workbook(sheets, charted=CURVES)

    def _shortfall(self) -> BudgetError | None:
        return self.analysis._shortfall()

    def _document(self) -> Document:
        return [b for name, blocks in self._sections.items() for b in (Heading(name), *blocks)]

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{escape(self.html)}" style="width: 100%; height: 700px"></iframe>'


def report_format(path: FilePath) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".html", ".htm", ".xlsx"):
        raise InputError("a report's name must end in .html or .xlsx.", Place(str(path)))
    return "xlsx" if ending == ".xlsx" else "html"


@budgeted
def report(
    model: Model | Part,
    *,
    time: float | None = None,
    listed: int = 20,
    working: str | bool = False,
    include: Iterable[Result] = (),
) -> Report:
    """Analyse a model in full. The result has `.html`, and saves as .html or .xlsx.

    `listed` is the number of cut sets. `working` adds the steps of a method of `explain` (True
    lets it choose). `include` adds other results, such as those of `uncertainty` or `simulate`.
    """
    model = as_model(model)
    further = list(include)
    if not all(isinstance(each, Result) for each in further):
        raise InputError("include takes results, such as that of ts.uncertainty(model).")
    if working:
        from tieset.methods.explain import explain

        further.insert(0, explain(model, None if working is True else working, time=time))
    analysis, curves, sections = _main_sections(model, time, listed, further)
    for result in further:
        name = "Working" if working and result is further[0] else type(result).__name__[:28]
        sections[name] = [*sections.get(name, ()), *map(demoted, result._document())]
    text = _canonical(model if time is None else replace(model, mission_time=time))
    digest = sha256((text or repr(sections["Inputs"]) + repr(time)).encode()).hexdigest()
    made = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
    record = Fact("Tieset", __version__), Fact("Made", made), Fact("SHA-256 of the inputs", digest)
    sections["Record"] = [Facts(record)]
    return Report(analysis, __version__, digest, sections, curves, text)


def _main_sections(
    model: Model, time: float | None, listed: int, further: list[Result]
) -> tuple[Analysis, Curves | None, dict[str, Document]]:
    """Where no exact method applies, a simulation is taken out of `further` to be the answer."""
    try:
        writer = Writer(model, time, listed)
    except InputError as error:
        from tieset.sampling.simulation import Simulation

        reason, simulable, _ = error.message.partition(" Use `tieset simulate`")
        if not simulable:
            raise
        at = next((n for n, each in enumerate(further) if isinstance(each, Simulation)), None)
        if at is None:
            message = f"{reason} Add --simulate for a report of simulated figures."
            raise InputError(message, error.place) from None
        note = f"Every figure is an estimate by simulation, since {reason}"
        bare = Analysis(name=model.name, top=model.name_of(model.top), notes=(note,), model=model)
        return bare, None, simulated_sections(bare, further.pop(at)._document())
    return writer.result, writer.curves, writer.sections()


def _for_reading(section: str, block: Block) -> Block:
    """With fewer rows and digits than the workbook has."""
    if not isinstance(block, Table):
        return block
    rows = block.rows[: _MOST_ROWS.get(section, _MOST_ROWS_ELSEWHERE)]
    if section == "Importance":
        rows = [[float(f"{x:.4g}") if isinstance(x, float) else x for x in row] for row in rows]
    return Table(block.columns, rows, block.omitted + len(block.rows) - len(rows))


def _canonical(model: Model) -> str:
    """The model as Tieset writes it; nothing if it holds a SciPy distribution."""
    try:
        return model_text(model)
    except InputError:
        return ""
