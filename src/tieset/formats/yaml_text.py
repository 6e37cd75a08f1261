"""YAML and JSON text as lists, mappings and strings that know their lines.

Every scalar stays text, and the reader of each field decides what it means. So a component may
be named `no` or `010`, and `1e-4` is a number.
"""

import codecs
import json
import re
from typing import Any

import yaml

from tieset.budget import current_budget
from tieset.errors import InputError, Place

MAX_DEPTH = 300
MAX_ALIASED = 5_000_000  # values that aliases may stand for, in all

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Text(str):
    line: int


class Items(list[Any]):
    line: int


class Fields(dict[str, Any]):
    line: int


def decode(content: bytes) -> str:
    """Text as editors save it: UTF-8, UTF-16 behind its mark, or else Windows' Western page."""
    if content.startswith(_WIDE_MARKS):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def parse(text: str, file: str) -> Any:
    # JSON writes rare characters as pairs of escapes, which YAML does not allow.
    text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
    try:
        return _build(_Parser(text), file)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(_syntax_advice(error, text), Place(file, line)) from None
    except (yaml.YAMLError, UnicodeError) as error:
        cause = getattr(error, "reason", error)
        raise InputError(f"is not plain text ({cause}). Save it as UTF-8.", Place(file)) from None


def _syntax_advice(error: yaml.MarkedYAMLError, text: str) -> str:
    began = error.context_mark.line + 1 if error.context_mark else None
    since = f", {error.context} that began on line {began}" if began else ""
    if re.search(r"(?m)^ *[\t\xa0]", text):
        return f"{error.problem}{since}. Indent with plain spaces, not tabs."
    return f"{error.problem}{since}. Check the indentation, brackets and quotes."


def _build(parser: Any, file: str) -> Any:
    documents = Items()
    open_values: list[Any] = [documents]  # a mapping is collected as its keys and values in turn
    starts: list[tuple[Any, int]] = []
    anchors: dict[str, tuple[Any, int]] = {}
    count = aliased = 0
    while event := parser.get_event():
        kind, line = type(event), event.start_mark.line + 1
        value: Any
        if kind is yaml.ScalarEvent:
            value, size = Text(event.value), 1
            value.line = line
        elif kind is yaml.SequenceStartEvent or kind is yaml.MappingStartEvent:
            if len(starts) >= MAX_DEPTH:
                message = f"is nested over {MAX_DEPTH} deep. Give inner systems names of their own."
                raise InputError(message, Place(file, line))
            starts.append((event, count))
            open_values.append(Items())
            continue
        elif kind is yaml.SequenceEndEvent or kind is yaml.MappingEndEvent:
            (event, before), value = starts.pop(), open_values.pop()
            if kind is yaml.MappingEndEvent:
                value = _fields(value, file)
            value.line, size = event.start_mark.line + 1, count - before + 1
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                message = f"*{event.anchor} refers to no finished &{event.anchor} above it."
                raise InputError(message, Place(file, line))
            value, size = anchors[event.anchor]
            count, aliased = count + size, aliased + size
            if aliased > MAX_ALIASED:
                message = f"its aliases stand for over {MAX_ALIASED:,} values. Use named systems."
                raise InputError(message, Place(file, line))
        else:
            continue
        if event.anchor:
            anchors[event.anchor] = value, size
        open_values[-1].append(value)
        count += 1
        if count % 2**16 == 0:
            current_budget().check("reading the model")
    filled = [document for document in documents if document]
    if len(filled) > 1:
        raise InputError("holds several documents. Keep one.", Place(file, filled[1].line))
    return filled[0] if filled else None


def _fields(entries: list[Any], file: str) -> Fields:
    fields, merged = Fields(), []
    for key, value in zip(entries[::2], entries[1::2], strict=True):
        if not isinstance(key, str):
            raise InputError("a key must be a name, not a list or mapping.", Place(file, key.line))
        if key == "<<":
            merged += value if isinstance(value, list) else [value]
        elif key in fields:
            first = next(each for each in entries[::2] if each == key)
            message = f"{key!r} is given twice, first on line {first.line}. Rename or remove one."
            raise InputError(message, Place(file, getattr(key, "line", None)))
        else:
            fields[key] = value
    for defaults in merged:
        if not isinstance(defaults, dict):
            raise InputError("<< merges mappings only.", Place(file, defaults.line))
        fields.update({key: value for key, value in defaults.items() if key not in fields})
    return fields
