"""What is released stays: each line of `public_api.txt` must go on holding.

New names, arguments, fields and flags are added to that file by `python -m tests.test_public_api`.
"""

import ast
import dataclasses
import inspect
import re
import subprocess
import sys
from pathlib import Path

import click

import tieset as ts
from tieset.cli import COMMANDS, _tieset
from tieset.result import Result

PINNED = Path(__file__).with_name("public_api.txt")


def _call(name, function):
    yield name
    parameters = inspect.signature(function).parameters.values()
    for at, each in enumerate(p for p in parameters if p.name not in ("self", "place", "origin")):
        place = f"[{at}]" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        plain = isinstance(each.default, int | float | str | tuple | None)
        yield f"{name}({each.name}{place}{f'={each.default!r}' if plain else ''})"


def _python():
    for name in ts.__all__:
        value = getattr(ts, name)
        yield from _call(f"ts.{name}", value.__init__ if name.endswith("Warning") else value)
    for name, method in inspect.getmembers(ts.Library, inspect.isfunction):
        yield from () if name.startswith("_") else _call(f"ts.Library.{name}", method)


def _results(kind=Result):
    for each in kind.__subclasses__():
        fields = dataclasses.fields(each) if dataclasses.is_dataclass(each) else ()
        yield from (f"{each.__name__}.{field.name}" for field in fields if field.repr)
        yield from _results(each)


def _flags(name, command):
    yield name
    yield from (f"{name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")
    for inner, each in getattr(command, "commands", {}).items():
        yield from _flags(f"{name} {inner}", each)


def surface():
    context = click.Context(_tieset)
    commands = {f"tieset {name}": _tieset.get_command(context, name) for name in COMMANDS}
    flags = [line for name, command in commands.items() for line in _flags(name, command)]
    return {*_python(), *_results(), *flags}


def test_nothing_that_was_released_has_changed():
    assert set(PINNED.read_text("utf-8").splitlines()) - surface() == set()


def test_every_public_name_is_pinned_typed_and_in_the_manual():
    pinned = re.findall(r"^ts\.(\w+)$", PINNED.read_text("utf-8"), re.M)
    stub = ast.parse(Path(ts.__file__).with_suffix(".pyi").read_text())
    typed = [alias.asname for node in stub.body for alias in getattr(node, "names", ())]
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    assert sorted(pinned) == sorted(typed) == ts.__all__
    assert [name for name in ts.__all__ if f"`{name}" not in manual] == []


def test_importing_the_package_loads_nothing_heavy():
    script = (
        "import sys, tieset; print('numpy' in sys.modules); tieset.analyze; print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert output.startswith("False")
    assert not {"scipy", "matplotlib", "sqlalchemy", "networkx", "rich"} & set(output.split())


if __name__ == "__main__":
    lines = {*PINNED.read_text("utf-8").splitlines(), *surface()}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
