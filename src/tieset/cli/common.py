"""What the commands share: their common flags, progress, and printing the result."""

import inspect
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from tieset.budget import DEFAULT_SECONDS, Budget, Progress
from tieset.cli.signatures import argument, option
from tieset.errors import InputError
from tieset.result import Result

if TYPE_CHECKING:
    from tieset.model import Model

_QUIET_SECONDS = 1.0  # shorter work shows no progress


def comma_list(text: str | None) -> list[str]:
    """A name that holds a comma is written with a backslash before that comma."""
    names = (name.replace("\\,", ",").strip() for name in re.split(r"(?<!\\),", text or ""))
    return [name for name in names if name]


def percentages(text: str | None) -> list[float]:
    try:
        return [float(percent.strip("Bb%")) for percent in comma_list(text)]
    except ValueError:
        raise InputError(f"--b-life takes percentages such as 10,50, not {text!r}.") from None


def _table_option(text: str, *flags: str, metavar: str | None = None) -> Any:
    return option(text, *flags, panel="Link tables, matrices and graphs", metavar=metavar)


Time = Annotated[float | None, option("Mission time, in place of the model's.", metavar="T")]
LibraryUrl = Annotated[
    str | None,
    option("The parts library: a path or a database URL.", "--library", metavar="URL"),
]


Plot = Annotated[Path | None, option("Plot to .svg, .png or .pdf.", metavar="FILE")]


def check_plot(plot: Path | None) -> None:
    """A wrong name should not cost the work."""
    if plot:
        from tieset.views.style import picture_format

        picture_format(plot)


def _open_model(
    files: Annotated[
        list[Path],
        argument("A model: YAML, JSON, Open-PSA XML, a link table or GraphML."),
    ],
    top: Annotated[str | None, option("The system to work on.", metavar="NAME")] = None,
    library: LibraryUrl = None,
    source: Annotated[str | None, _table_option("Where paths start.", metavar="NODE")] = None,
    sink: Annotated[str | None, _table_option("Where they end.", metavar="NODE")] = None,
    terminals: Annotated[
        str | None, _table_option("Nodes that must stay connected.", metavar="A,B,C")
    ] = None,
    all_terminals: Annotated[
        bool, _table_option("Every node must stay connected.", "--all-terminals")
    ] = False,
    reliability: Annotated[
        float | None, _table_option("For links that have no value.", metavar="P")
    ] = None,
    directed: Annotated[bool, _table_option("Links are one-way.", "--directed")] = False,
    two_way: Annotated[bool, _table_option("Links are two-way.", "--two-way")] = False,
) -> "Model":
    from tieset.loading import load

    if directed and two_way:
        raise InputError("--directed and --two-way contradict each other. Give one.")
    if terminals and all_terminals:
        raise InputError("--terminals and --all-terminals contradict each other. Give one.")
    return load(
        *files,
        top=top,
        library=library,
        source=source,
        sink=sink,
        terminals="all" if all_terminals else comma_list(terminals) or None,
        reliability=reliability,
        directed=directed if directed or two_way else None,
    )


def _run(
    work: Callable[[], Result],
    as_json: Annotated[bool, option("Print one JSON object.", "--json")] = False,
    max_seconds: Annotated[
        float | None,
        option(f"Time budget; {DEFAULT_SECONDS:g} by default.", panel="Budget", metavar="S"),
    ] = None,
    max_memory: Annotated[
        float | None,
        option("Memory budget; 4096 by default, or half the RAM.", panel="Budget", metavar="MB"),
    ] = None,
) -> None:
    with _progress() as progress, Budget(max_seconds, max_memory, progress):
        result = work()
    if as_json:
        print(json.dumps(result.to_dict(), indent=1))
    else:
        from tieset.views.terminal import show

        show(result._document())
    if shortfall := result._shortfall():
        raise shortfall


def reporting(function: Callable[..., Result]) -> Callable[..., None]:
    """Make a command of a function that returns a result.

    It gains --json and the budget flags. A parameter named `model` becomes the FILE arguments
    and the flags that say how to read them.
    """
    own = dict(inspect.signature(function).parameters)
    opening = dict(inspect.signature(_open_model).parameters) if own.pop("model", None) else {}
    _, *running = inspect.signature(_run).parameters.values()

    def command(**given: Any) -> None:
        def work() -> Result:
            arguments = {name: given[name] for name in own}
            if opening:
                arguments["model"] = _open_model(**{name: given[name] for name in opening})
            return function(**arguments)

        _run(work, *(given[parameter.name] for parameter in running))

    parameters = [*(own | opening).values(), *running]
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    )
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__name__, command.__doc__ = function.__name__, function.__doc__
    return command


@contextmanager
def _progress() -> Iterator[Progress | None]:
    """A bar on standard error that appears once the work has lasted a while."""
    if not sys.stderr.isatty():
        yield None
        return
    start = monotonic()
    bar = None

    def update(doing: str, done: float | None) -> None:
        nonlocal bar
        if monotonic() - start < _QUIET_SECONDS:
            return
        if bar is None:
            from rich import progress
            from rich.console import Console

            columns = (
                progress.SpinnerColumn(),
                progress.TextColumn("{task.description}", markup=False),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
            )
            bar = progress.Progress(*columns, console=Console(stderr=True), transient=True)
            stack.enter_context(bar).add_task("", total=None)
        (task,) = bar.tasks
        task.description = doing[:1].upper() + doing[1:]
        task.total, task.completed = (None, 0.0) if done is None else (1.0, done)

    with ExitStack() as stack:
        yield update
