"""The `tieset` command. Each subcommand is the `command` of the module with its name."""

import atexit
import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from tieset import __version__
from tieset.cli.signatures import Command
from tieset.errors import BudgetError, TiesetError, TiesetWarning, suggestion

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
    gc.set_threshold(100_000)  # large models are many small objects, none of them garbage
    atexit.register(gc.freeze)  # nor is there any point in collecting on the way out
    sys.set_int_max_str_digits(0)  # exact counts of sets can have thousands of digits
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", TiesetWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            sys.exit(_tieset.main(arguments, "tieset", standalone_mode=False))
        except click.ClickException as error:
            error.show()
            sys.exit(error.exit_code)
        except TiesetError as error:
            _stop(f"error: {error}", OVER_BUDGET if isinstance(error, BudgetError) else BAD_INPUT)
        except MemoryError:
            _stop("error: the machine ran out of memory. Set a lower --max-memory.", OVER_BUDGET)
        except (KeyboardInterrupt, click.Abort):
            _stop("Stopped.", INTERRUPTED)


class _Commands(click.Group):
    """Loading only the command that was asked for keeps the start quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command {cmd_name!r}.{suggestion(cmd_name, COMMANDS)}")
        command = import_module(f"tieset.cli.{cmd_name}").command
        return command if isinstance(command, click.Group) else Command(cmd_name, command)


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from tieset.kernels import is_compiled

        print(f"tieset {__version__} ({'compiled' if is_compiled() else 'interpreted'} kernels)")
        ctx.exit()


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_print_version,
    help="Show the version, and whether the kernels are compiled.",
)
def _tieset() -> None:
    """Exact system reliability, from test data to what to improve. Start with `tieset examples`."""


def _say(message: str) -> None:
    from tieset.views.terminal import printable

    print(printable(message), file=sys.stderr)


def _stop(message: str, status: int) -> NoReturn:
    _say(message)
    sys.exit(status)
