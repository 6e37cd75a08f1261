"""One Open-PSA file as elements, in which nothing that could change a result goes unread."""

import io
import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from tieset.budget import current_budget
from tieset.errors import InputError, Place
from tieset.formats.yaml_text import decode

Element = etree._Element
XINCLUDE = "{http://www.w3.org/2001/XInclude}include"

_BYTES_PER_TAG = 700  # as measured, with the model that is made of it
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
# The elements that hold nothing, and their attributes besides a name.
_EMPTY = {
    **dict.fromkeys(("gate", "basic-event", "house-event", "pi"), ()),
    **dict.fromkeys(("float", "int", "bool", "constant"), ("value",)),
    **dict.fromkeys(("parameter", "system-mission-time", "mission-time"), ("unit",)),
    "event": ("type",),
    "include": ("file",),
    XINCLUDE: ("href", "parse", "xpointer"),
}
_ATTRIBUTES = {
    **_EMPTY,
    **dict.fromkeys(("define-gate", "define-basic-event", "define-house-event"), ("role",)),
    **dict.fromkeys(("define-fault-tree", "define-component"), ("role",)),
    "define-parameter": ("role", "unit"),
    "define-CCF-group": ("role", "model"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "factor": ("level",),
}
_NOTES = ("label", "attributes")


def parse(content: bytes, file: str) -> Element:
    current_budget().require(content.count(b"<") * _BYTES_PER_TAG, "reading the model")
    try:
        root = _root(content, file)
    except InputError:
        # Editors change the encoding under a declaration, or leave blank lines above it.
        root = _root(_DECLARATION.sub(r"\1", decode(content, file)).encode(), file)
    if root.tag.startswith("{") and root.tag.endswith("}opsa-mef"):
        for element in root.iter(root.tag.replace("}opsa-mef", "}*")):
            element.tag = element.tag.partition("}")[2]
    return root


def _root(content: bytes, file: str) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        tree = etree.parse(io.BytesIO(content), parser)
    except etree.XMLSyntaxError as error:
        message = f"is not well-formed XML: {error.msg}. Mend it."
        if "Excessive depth" in error.msg:
            message = "is nested over 256 deep. Give inner formulas gates of their own."
        raise InputError(message, Place(file, error.lineno or None)) from None
    except OSError:  # as lxml reports bytes that are not in the declared encoding
        raise InputError("is not plain text. Save it as UTF-8.", Place(file)) from None
    declared = tree.docinfo.internalDTD
    undeclared = any("ENTITY" in note.type_name for note in parser.error_log)
    if undeclared or (declared is not None and declared.entities()):  # type: ignore[union-attr]
        raise InputError("uses XML entities, which are not read. Write them out.", Place(file))
    return tree.getroot()


def refuse_unread(root: Element, file: str) -> None:
    for element, problem in _unread(root):
        if not any(each.tag in _NOTES for each in (element, *element.iterancestors())):
            message = f"<{element.tag}> {problem}, which Open-PSA gives no meaning. Remove it."
            raise InputError(message, place_of(element, file))


def _unread(root: Any) -> Iterator[tuple[Element, str]]:
    """Text, attributes and inner elements in places where the reader does not look."""
    for text in root.xpath("descendant::text()[normalize-space()]"):
        if words := text.strip()[:40]:
            yield text.getparent(), f"{'is followed by' if text.is_tail else 'holds'} {words!r}"
    for value in root.xpath("descendant::*/@*[name() != 'name']"):
        element, key = value.getparent(), value.attrname
        if key not in _ATTRIBUTES.get(element.tag, ()) and not key.startswith("{"):
            yield element, f"has the attribute {key!r}"
    for element in root.xpath("descendant::*[*]"):
        if element.tag in _EMPTY:
            yield element, f"holds a <{element[0].tag}>"


def place_of(element: Element, file: str) -> Place:
    """Past line 65,534 the parser knows only a line nearby, or none."""
    line: Any = element.sourceline
    return Place(file, None if line == 65535 else line)


def content_of(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _NOTES]


def label_of(element: Element) -> str | None:
    label: Any = element.find("label")
    return None if label is None else " ".join(" ".join(label.itertext()).split()) or None


def attribute_of(element: Element, name: str) -> str | None:
    found = (each for each in element.iterfind("attributes/attribute") if each.get("name") == name)
    return next((each.get("value") for each in found), None)
