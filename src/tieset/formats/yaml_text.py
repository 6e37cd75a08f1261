"""YAML and JSON text as lists, mappings and strings that know their lines.

Every scalar stays text, and the reader of each field decides what it means. So a component may
be named `no` or `010`, and `1e-4` is a number.
"""

import codecs
import json
import re
import unicodedata
from typing import Any

import yaml

from tieset.budget import current_budget
from tieset.errors import InputError, Place, warn

MAX_DEPTH = 300
MAX_ALIASED = 5_000_000  # values that aliases may stand for, in all

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_BYTES_PER_VALUE = 700  # as measured, with the model that is made of it
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_JSON_ONLY = re.compile(r"\\u[dD][89abAB]|[\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Text(str):
    __slots__ = ("line",)
    line: int


class Nothing(Text):
    """An unquoted `null`, `~` or blank: no value, or a name where one is needed."""


class Merge(Text):
    """An unquoted `<<`."""


_SPECIAL = {"": Nothing, "~": Nothing, "null": Nothing, "<<": Merge}


class Items(list[Any]):
    __slots__ = ("line",)
    line: int


class Fields(dict[str, Any]):
    __slots__ = ("line",)
    line: int


def decode(content: bytes, file: str | None = None) -> str:
    """Text as editors save it: UTF-8, UTF-16 behind its mark, or else Windows' Western page.

    The last is a guess, which is warned of where the `file` is named.
    """
    if content.startswith(_WIDE_MARKS):
        return content.decode("utf-16", "replace")
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        if file is not None:
            message = "is not UTF-8, and is read as Windows-1252. Save it as UTF-8 to be sure."
            warn(message, Place(file, content.count(b"\n", 0, error.start) + 1))
        return content.decode("cp1252", "replace")


def as_it_looks(text: str) -> str:
    """Unquoted text without the differences that nobody sees, which would split a node in two."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def parse(text: str, file: str) -> Any:
    if text.lstrip().startswith("{") and _JSON_ONLY.search(text):
        text = _JSON_STRING.sub(_as_yaml_string, text)
    try:
        return _build(_Parser(text), file)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(_syntax_advice(error, text), Place(file, line)) from None
    except (yaml.YAMLError, UnicodeError) as error:
        cause = getattr(error, "reason", error)
        raise InputError(f"is not plain text ({cause}). Save it as UTF-8.", Place(file)) from None


def _as_yaml_string(string: re.Match[str]) -> str:
    """JSON allows pairs of escapes, and some raw characters, that YAML refuses or folds."""
    try:
        value = json.loads(string[0]) if _JSON_ONLY.search(string[0]) else None
    except ValueError:
        value = None
    return string[0] if value is None else '"' + "".join(f"\\U{ord(c):08x}" for c in value) + '"'


def _syntax_advice(error: yaml.MarkedYAMLError, text: str) -> str:
    began = error.context_mark.line + 1 if error.context_mark else None
    since = f", {error.context} that began on line {began}" if began else ""
    if re.search(r"(?m)^ *\t", text) and not text.lstrip().startswith("{"):
        return f"{error.problem}{since}. Indent with plain spaces, not tabs."
    if re.search(r"(?m)(^ *|[:-])\xa0", text):
        return f"{error.problem}{since}. Replace its no-break spaces with plain ones."
    return f"{error.problem}{since}. Check the indentation, brackets and quotes."


def _build(parser: Any, file: str) -> Any:
    documents = Items()
    open_values: list[Any] = [documents]  # a mapping is collected as its keys and values in turn
    starts: list[tuple[Any, int, int]] = []
    anchors: dict[str, tuple[Any, int, int]] = {}
    count = aliased = deepest = 0
    while event := parser.get_event():
        kind, line = type(event), event.start_mark.line + 1
        value: Any
        if kind is yaml.ScalarEvent:
            text = event.value if event.style else as_it_looks(event.value)
            value, size, height = (Text if event.style else _SPECIAL.get(text, Text))(text), 1, 0
            value.line = line
        elif kind is yaml.SequenceStartEvent or kind is yaml.MappingStartEvent:
            starts.append((event, count, deepest))
            open_values.append(Items())
            deepest = _within_depth(len(starts), file, line)
            continue
        elif kind is yaml.SequenceEndEvent or kind is yaml.MappingEndEvent:
            (event, before, deepest_before), value = starts.pop(), open_values.pop()
            if kind is yaml.MappingEndEvent:
                value = _fields(value, file)
            value.line, size = event.start_mark.line + 1, count - before + 1
            height, deepest = deepest - len(starts), max(deepest, deepest_before)
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                message = f"*{event.anchor} refers to no finished &{event.anchor} above it."
                raise InputError(message, Place(file, line))
            value, size, height = anchors[event.anchor]
            count, aliased = count + size, aliased + size
            deepest = max(deepest, _within_depth(len(starts) + height, file, line))
            if aliased > MAX_ALIASED:
                message = f"its aliases stand for over {MAX_ALIASED:,} values. Use named systems."
                raise InputError(message, Place(file, line))
            open_values[-1].append(value)
            continue
        else:
            continue
        if event.tag and event.tag not in _STANDARD_TAGS:
            message = f"the YAML tag {event.tag!r} is not read. Remove it, or quote the name."
            raise InputError(message, Place(file, value.line))
        if event.anchor:
            anchors[event.anchor] = value, size, height
        open_values[-1].append(value)
        count += 1
        if (count - aliased) % 2**14 == 0:
            current_budget().check("reading the model")
            current_budget().require(count * _BYTES_PER_VALUE, "reading the model")
    filled = [document for document in documents if document]
    if len(filled) > 1:
        raise InputError("holds several documents. Keep one.", Place(file, filled[1].line))
    return filled[0] if filled else None


def _within_depth(depth: int, file: str, line: int) -> int:
    if depth > MAX_DEPTH:
        message = f"is nested over {MAX_DEPTH} deep. Give inner systems names of their own."
        raise InputError(message, Place(file, line))
    return depth


def _fields(entries: list[Any], file: str) -> Fields:
    fields, merged = Fields(), []
    for key, value in zip(entries[::2], entries[1::2], strict=True):
        if not isinstance(key, str):
            raise InputError("a key must be a name, not a list or mapping.", Place(file, key.line))
        if isinstance(key, Merge):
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
