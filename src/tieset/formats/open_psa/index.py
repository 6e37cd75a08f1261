"""The definitions in a set of Open-PSA files, and the rules by which names find them."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from tieset.errors import InputError, Place, suggestion
from tieset.files import read_bytes

Element = etree._Element
NAME_ATTRIBUTE, TIME_ATTRIBUTE = "tieset-name", "tieset-mission-time"

_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_CONTAINERS = ("define-fault-tree", "define-component")
_INCLUDES = ("include", "{http://www.w3.org/2001/XInclude}include")
_MOST_INCLUDES = 1000


class Entry(NamedTuple):
    element: Element
    file: str
    scope: str  # the path of the containers around it, each followed by a dot

    def at(self, element: Element) -> Place:
        return Place(self.file, element.sourceline)  # type: ignore[arg-type]

    def error(self, element: Element, message: str) -> InputError:
        return InputError(message, self.at(element))

    def attribute(self, element: Element, name: str) -> str:
        if not (value := element.get(name, "").strip()):
            raise self.error(element, f"<{element.tag}> needs the attribute {name!r}.")
        return value

    def unsupported(self, element: Element) -> InputError:
        return self.error(
            element,
            f"<{element.tag}> is not supported here, and ignoring it could change the result. "
            "Tieset reads fault trees, their probabilities and common-cause groups. Remove it.",
        )


class Names:
    """A public definition is known by its name, and any definition by its path."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.entries: dict[str, Entry] = {}  # a private one is under its path
        self._keys_by_path: dict[str, str] = {}

    def add(self, entry: Entry, private: bool) -> str:
        name = entry.attribute(entry.element, "name")
        path = entry.scope + name
        key = path if private else name
        if (first := self.entries.get(key)) or path in self._keys_by_path:
            first = first or self.entries[self._keys_by_path[path]]
            message = f"{key!r} is defined twice, first at {first.at(first.element)}. Rename one."
            raise entry.error(entry.element, message)
        self.entries[key], self._keys_by_path[path] = entry, key
        return key

    def find(self, reference: Element, user: Entry) -> str:
        name, keys = user.attribute(reference, "name"), self._keys_by_path
        key = keys.get(user.scope + name) or (name if name in self.entries else keys.get(name))
        if key is None:
            hint = suggestion(name, self.entries) or " Give the file that defines it too."
            raise user.error(reference, f"the {self.noun} {name!r} is not defined.{hint}")
        return key


class Index:
    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self.events, self.parameters = Names("event"), Names("parameter")
        self.groups: list[tuple[Entry, list[str]]] = []
        self.group_of: dict[str, Entry] = {}
        self.trees: list[str] = []
        self.roots: list[Entry] = []
        self._read = {Path(file).resolve() for file in contents}
        for file, content in contents.items():
            self._add_file(file, content, Path(file).resolve().parent, "", False)

    def _add_file(self, file: str, content: bytes, folder: Path, scope: str, private: bool) -> None:
        root = Entry(_parse(content, file), file, scope)
        self.roots.append(root)
        self._add_children(root, folder, private)

    def _add_children(self, container: Entry, folder: Path, inherited: bool) -> None:
        for element in content_of(container.element):
            entry = Entry(element, container.file, container.scope)
            role = element.get("role")
            if role not in (None, "public", "private"):
                raise entry.error(element, f"a role is public or private, not {role!r}.")
            private = inherited if role is None else role == "private"
            if element.tag in _EVENTS:
                self.events.add(entry, private)
            elif element.tag == "define-parameter":
                self.parameters.add(entry, private)
            elif element.tag in _CONTAINERS:
                name = entry.attribute(element, "name")
                self.trees += [] if entry.scope else [label_of(element) or name]
                self._add_children(entry._replace(scope=f"{entry.scope}{name}."), folder, private)
            elif element.tag == "model-data":
                self._add_children(entry, folder, private)
            elif element.tag == "define-CCF-group":
                members = (entry._replace(element=each) for each in element.iterfind("members/*"))
                self.groups.append((entry, [self.events.add(each, private) for each in members]))
                self.group_of |= dict.fromkeys(self.groups[-1][1], entry)
            elif element.tag in _INCLUDES:
                self._include(entry, folder, private)
            else:
                raise entry.unsupported(element)

    def _include(self, entry: Entry, folder: Path, private: bool) -> None:
        element = entry.element
        name = entry.attribute(element, "file" if element.tag == "include" else "href")
        path = Path(entry.file).parent / name
        if "://" in name or not path.resolve().is_relative_to(folder) or element.get("xpointer"):
            message = f"{name!r} is not a whole file in the model's folder. Copy it there."
            raise entry.error(element, message)
        if len(self._read) > _MOST_INCLUDES:
            raise entry.error(element, f"over {_MOST_INCLUDES} files are included. Merge some.")
        if path.resolve() not in self._read:
            self._read.add(path.resolve())
            self._add_file(str(path), read_bytes(path), folder, entry.scope, private)


def content_of(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in ("label", "attributes")]


def label_of(element: Element) -> str | None:
    return " ".join((element.findtext("label") or "").split()) or None


def attribute_of(element: Element, name: str) -> str | None:
    found = (each for each in element.iterfind("attributes/attribute") if each.get("name") == name)
    return next((each.get("value") for each in found), None)


def _parse(content: bytes, file: str) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        # Editors leave blank lines above the declaration, which XML forbids.
        tree = etree.parse(io.BytesIO(_declaration_first(content)), parser)
    except etree.XMLSyntaxError as error:
        message = f"is not well-formed XML: {error.msg}. Mend it, or save it again as UTF-8."
        raise InputError(message, Place(file, error.lineno or None)) from None
    root, declarations = tree.getroot(), tree.docinfo.internalDTD
    if declarations is not None and declarations.entities():  # type: ignore[union-attr]
        raise InputError("declares XML entities, which are not read. Write them out.", Place(file))
    if root.tag != "opsa-mef":
        message = f"begins with <{root.tag}>, but an Open-PSA model begins with <opsa-mef>."
        raise InputError(message, Place(file, root.sourceline))  # type: ignore[arg-type]
    return root


def _declaration_first(content: bytes) -> bytes:
    """Move leading white space behind the declaration, so that lines keep their numbers."""
    body = content.lstrip()
    if len(body) == len(content) or not body.startswith(b"<?xml"):
        return content
    return body.replace(b"?>", b"?>" + content[: -len(body)], 1)
