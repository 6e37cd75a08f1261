"""What every result can do: become JSON, and show itself."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any, ClassVar

from tieset.document import Document
from tieset.errors import BudgetError


class Result:
    """Base of the frozen dataclasses that analyses return.

    Fields that are None, or declared with `repr=False`, stay out of the JSON.
    """

    # "module:function" in tieset.views that makes a Document of this result. It is looked up
    # when someone asks to see one, so the mathematics never imports the views.
    _view: ClassVar[str]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return _plain_fields(self)

    def _shortfall(self) -> BudgetError | None:
        """Why this is only a partial answer. The command prints the result, then exits with 3."""
        return None

    def _document(self) -> Document:
        module, function = self._view.split(":")
        document: Document = getattr(import_module(f"tieset.views.{module}"), function)(self)
        return document

    def _repr_html_(self) -> str:
        return str(import_module("tieset.views.html").notebook_html(self._document()))

    def __str__(self) -> str:
        return str(import_module("tieset.views.terminal").plain_text(self._document()))


def plain(value: Any) -> Any:
    """A value made of JSON's types alone, with infinity as "inf"."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(float(value))
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Result):
        return value.to_dict()
    if is_dataclass(value):
        return _plain_fields(value)
    if hasattr(value, "_asdict"):
        return {key: plain(item) for key, item in value._asdict().items() if item is not None}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return [plain(item) for item in value]


def _plain_fields(record: Any) -> dict[str, Any]:
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.repr}
    return {name: plain(value) for name, value in values.items() if value is not None}
