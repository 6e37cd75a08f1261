"""Click commands from annotated functions.

Typer does the same, but importing it takes as long as all the rest of a small analysis.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

import click


@dataclass(frozen=True)
class Described:
    text: str
    flags: tuple[str, ...] | None  # None for an argument
    panel: str | None = None
    metavar: str | None = None


def option(text: str, *flags: str, panel: str | None = None, metavar: str | None = None) -> Any:
    """Without `flags`, the option is named after its parameter."""
    return Described(text, flags, panel, metavar)


def argument(text: str) -> Any:
    return Described(text, None)


class Command(click.Command):
    """Its help explains the arguments too, and groups the options."""

    def __init__(self, name: str, function: Callable[..., None], text: str | None = None) -> None:
        parameters = inspect.signature(function).parameters
        self._described = {key: each.annotation.__metadata__[0] for key, each in parameters.items()}

        def run(**given: Any) -> None:
            function(
                **{k: list(v) or None if isinstance(v, tuple) else v for k, v in given.items()}
            )

        params = list(map(_click_parameter, parameters.values()))
        text = text or inspect.getdoc(function) or ""
        super().__init__(name, callback=run, params=params, help=text)

    def get_short_help_str(self, limit: int = 45) -> str:
        return (self.help or "").split("\n\n")[0]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        panels: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            described = self._described.get(parameter.name or "", Described("", ()))
            if described.flags is None:
                panels["Arguments"].append((parameter.human_readable_name, described.text))
            elif record := parameter.get_help_record(ctx):
                panels.setdefault(described.panel or "Options", []).append(record)
        for title, records in panels.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def _click_parameter(parameter: inspect.Parameter) -> click.Parameter:
    kind, described = get_args(parameter.annotation)
    if isinstance(kind, UnionType):
        (kind,) = (each for each in get_args(kind) if each is not NoneType)
    repeats = get_origin(kind) is list
    kind = get_args(kind)[0] if repeats else kind
    settings: dict[str, Any] = {"required": parameter.default is parameter.empty}
    if not settings["required"] and parameter.default is not None:
        settings["default"] = parameter.default
    if kind is not bool:
        settings["type"] = click.Path(path_type=Path, readable=False) if kind is Path else kind
    if described.flags is None:
        return click.Argument([parameter.name], nargs=-1 if repeats else 1, **settings)
    flags = described.flags or ["--" + parameter.name.replace("_", "-")]
    settings |= {"is_flag": True} if kind is bool else {"multiple": repeats}
    return click.Option(
        [*flags, parameter.name], help=described.text, metavar=described.metavar, **settings
    )
