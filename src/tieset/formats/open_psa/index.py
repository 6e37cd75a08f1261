"""The definitions in a set of Open-PSA files, and the rules by which names find them."""

import os
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from tieset.errors import InputError, Place, suggestion
from tieset.files import MAX_FILE_BYTES, read_bytes
from tieset.formats.open_psa.xml_text import (
    XINCLUDE,
    Element,
    content_of,
    label_of,
    parse,
    place_of,
    refuse_unread,
)

# What Tieset writes where the format has no place for it.
NAME_ATTRIBUTE = "tieset-name"
TIME_ATTRIBUTE = "tieset-mission-time"
UNIT_ATTRIBUTE = "tieset-time-unit"
MOST_FILES = 1000

_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_CONTAINERS = ("define-fault-tree", "define-component")
_WHOLE_FILE = (None, "xpointer(opsa-mef/*)", "xpointer(/opsa-mef/*)")


class Entry(NamedTuple):
    element: Element
    file: str
    scope: str  # the path of the containers around it, each followed by a dot

    def at(self, element: Element) -> Place:
        return place_of(element, self.file)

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
            paths = (path for path in keys if path.endswith(f".{name}"))
            if path := next(paths, None):
                raise user.error(reference, f"{name!r} is private. Refer to it as {path!r}.")
            hint = suggestion(name, self.entries) + " Define it, or give the file that does."
            raise user.error(reference, f"the {self.noun} {name!r} is not defined.{hint}")
        return key


class _File(NamedTuple):
    name: str
    content: bytes
    folder: Path  # what it includes must be in here
    scope: str = ""
    private: bool = False


class Index:
    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self.events, self.parameters = Names("event"), Names("parameter")
        self.groups = Names("common-cause group")
        self.members: dict[str, list[str]] = {}  # the keys of each group's events
        self.trees: list[str] = []
        self.roots: list[Entry] = []
        self._scopes = {Path(file).resolve(): "" for file in contents}
        self._size = sum(map(len, contents.values()))
        self._waiting = deque(
            _File(file, content, Path(file).resolve().parent) for file, content in contents.items()
        )
        while self._waiting:
            file = self._waiting.popleft()
            root = Entry(parse(file.content, file.name), file.name, file.scope)
            if root.element.tag == "opsa-mef":
                self.roots.append(root)
                self._add(content_of(root.element), root, file.folder, file.private)
            elif file.name in contents:
                message = f"begins with <{root.element.tag}>, but Open-PSA begins with <opsa-mef>."
                raise root.error(root.element, message)
            else:
                self._add([root.element], root, file.folder, file.private)
            refuse_unread(root.element, file.name)

    def _add(
        self, elements: list[Element], container: Entry, folder: Path, inherited: bool
    ) -> None:
        for element in elements:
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
                inner = entry._replace(scope=f"{entry.scope}{name}.")
                self._add(content_of(element), inner, folder, private)
            elif element.tag == "model-data":
                self._add(content_of(element), entry, folder, private)
            elif element.tag == "define-CCF-group":
                members = (entry._replace(element=each) for each in element.iterfind("members/*"))
                keys = [self.events.add(each, private) for each in members]
                self.members[self.groups.add(entry, private)] = keys
            elif element.tag in ("include", XINCLUDE):
                self._include(entry, folder, private)
            else:
                raise entry.unsupported(element)

    def _include(self, entry: Entry, folder: Path, private: bool) -> None:
        element = entry.element
        name = entry.attribute(element, "file" if element.tag == "include" else "href")
        path = Path(entry.file).parent / name.replace("\\", "/")
        if element.get("xpointer") not in _WHOLE_FILE or element.get("parse", "xml") != "xml":
            raise entry.error(element, f"only the whole of {name!r} can be included, as XML.")
        if not os.path.isfile(path) or not path.resolve().is_relative_to(folder):  # noqa: PTH113
            message = f"{name!r} is not a whole file in the model's folder. Copy it there."
            raise entry.error(element, message)
        if path.resolve() in self._scopes:
            if self._scopes[path.resolve()] != entry.scope:
                message = f"{name!r} is already read in another container. Include a copy of it."
                raise entry.error(element, message)
            return
        self._scopes[path.resolve()] = entry.scope
        content = read_bytes(path.resolve())
        self._size += len(content)
        if len(self._scopes) > MOST_FILES or self._size > MAX_FILE_BYTES:
            limits = f"{MOST_FILES:,} files or {MAX_FILE_BYTES // 2**20} MB"
            raise entry.error(element, f"the model includes over {limits}. Make it smaller.")
        self._waiting.append(_File(str(path), content, folder, entry.scope, private))
