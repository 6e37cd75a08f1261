"""The `tieset` command. Each subcommand is the `command` of the module with its name."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from tieset import __version__
from tieset.errors import BudgetError, TiesetError, TiesetWarning

COMMANDS = (
    "analyze",
    "fit",
    "explain",
    "allocate",
    "improve",
    "optimize",
    "assemble",
    "uncertainty",
    "sweep",
    "simulate",
    "draw",
    "report",
    "library",
    "convert",
    "examples",
    "schema",
    "serve",
)
BAD_INPUT, OVER_BUDGET, INTERRUPTED = 2, 3, 130


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # Idle BLAS threads slow the start and take the cores from the kernels.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.set_int_max_str_digits(0)  # exact counts of sets can have thousands of digits
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", TiesetWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            _application(arguments)(arguments, prog_name="tieset")
        except TiesetError as error:
            _stop(f"error: {error}", OVER_BUDGET if isinstance(error, BudgetError) else BAD_INPUT)
        except MemoryError:
            _stop("error: the machine ran out of memory. Set a lower --max-memory.", OVER_BUDGET)
        except KeyboardInterrupt:
            _stop("Stopped.", INTERRUPTED)


def _application(arguments: list[str]) -> typer.Typer:
    application = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
    application.callback()(_options)
    # Loading only the command that was asked for keeps the start quick.
    for name in [word for word in arguments[:1] if word in COMMANDS] or COMMANDS:
        command = import_module(f"tieset.cli.{name}").command
        if isinstance(command, typer.Typer):
            application.add_typer(command, name=name)
        else:
            application.command(name)(command)
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        from tieset.kernels import is_compiled

        print(f"tieset {__version__} ({'compiled' if is_compiled() else 'interpreted'} kernels)")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version, and whether the kernels are compiled.",
        ),
    ] = False,
) -> None:
    """Exact system reliability, from test data to what to improve. Start with `tieset examples`."""


def _say(message: str) -> None:
    from tieset.views.terminal import printable

    print(printable(message), file=sys.stderr)


def _stop(message: str, status: int) -> NoReturn:
    _say(message)
    sys.exit(status)
