"""One browser tab: its work, the model that this holds, and the jobs that it waits for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from tieset.errors import InputError, TiesetError
from tieset.formats.model_reader import read_model_text
from tieset.formats.model_writer import model_text
from tieset.model import Model
from tieset.web.edits import Path
from tieset.web.jobs import Job, Value, Workers, recorded_warnings
from tieset.web.store import Store, Work

if TYPE_CHECKING:
    from tieset.library.store import Library

MAX_MODEL_LETTERS = 2_000_000  # every edit writes and reads the whole text


@dataclass
class Bench:
    """What all tabs share."""

    store: Store
    workers: Workers
    library_url: str | None
    first_work: str = ""  # shown where the address names none
    gallery: Job[Any] | None = None  # the examples, drawn once

    @cached_property
    def library(self) -> "Library":
        from tieset.library.store import Library

        return Library(self.library_url)

    def new_work(self, text: str, title: str) -> Work:
        """Unless this text was opened before, and is still as it was."""
        _check_size(text)
        work = self.store.load(self.store.find(text) or "")
        if work.text != text or work.drafts:
            work = Work()
            self.store.save(work, text, title, step=0)
        return work


class Session:
    def __init__(self, bench: Bench, work: Work) -> None:
        self.bench, self.work = bench, work
        self.opened: Path = ()  # the system that the diagram shows
        self.selected: Path = ()
        self.views: dict[str, str] = {}  # what each screen last showed
        self.jobs: dict[str, Job[Any]] = {}
        self.listeners: list[Callable[[], object]] = []  # the present screen's
        self.on_saved: Callable[[], object] = lambda: None
        self.go: Callable[[str], object] = lambda screen: None
        self.model: Model | None = None
        self.warnings: list[str] = []
        self.read = lru_cache(maxsize=1)(self._read)  # an edit is read to check it, then to keep it
        self._load()

    def _read(self, text: str) -> tuple[Model | None, list[str]]:
        """A text's model and warnings. It cannot refer to files."""
        _check_size(text)
        if not text.strip():
            return None, []
        with recorded_warnings() as said:
            model = read_model_text(text, None, lambda *entry: self.bench.library.resolve(*entry))
        return model, said

    def text_of(self, model: Model) -> str:
        """The model's text, below the comment that the present one opens with."""
        opening = takewhile(lambda line: line.startswith("#"), self.work.text.splitlines())
        return "".join(f"{line}\n" for line in opening) + model_text(model)

    def set_model(self, model: Model) -> None:
        # What is shown is read from what is stored, so a reload can change nothing.
        self.set_text(self.text_of(model))

    def set_text(self, text: str, step: int | None = None) -> None:
        if text == self.work.text and step is None:
            return
        model, said = self.read(text)
        self.bench.store.save(self.work, text, (model and model.name) or self.work.title, step)
        self._adopt(model, said)
        self.on_saved()
        for listener in list(self.listeners):
            if listener in self.listeners:  # an earlier one may have changed the screen
                listener()

    def can_step(self, step: int) -> bool:
        return self.bench.store.text_at(self.work, step) is not None

    def step(self, step: int) -> None:
        """Undo is -1, and redo 1."""
        if (text := self.bench.store.text_at(self.work, step)) is not None:
            self.set_text(text, step)

    def keep(self, key: str, value: Any) -> None:
        self.bench.store.save_draft(self.work, key, value)
        self.on_saved()

    def catch_up(self) -> bool:
        """Take over what another tab has stored, and say if there was anything."""
        if not self.bench.store.is_behind(self.work):
            return False
        text, self.work = self.work.text, self.bench.store.load(self.work.id)
        if text != self.work.text:
            self._load()
        return True

    def job(self, slot: str, function: Callable[..., Value], *arguments: Any) -> Job[Value]:
        """The slot's job if it is this very one; else this one, started in its place."""
        known = self.jobs.get(slot)
        if known and (known.function, known.arguments) == (function, arguments) and known.is_good:
            return known
        if known:
            known.cancel()
        self.jobs[slot] = job = self.bench.workers.start(function, *arguments)
        return job

    def cancel_all(self) -> None:
        for job in self.jobs.values():
            job.cancel()

    def _load(self) -> None:
        try:
            self._adopt(*self.read(self.work.text))
        except TiesetError as error:  # it names a library entry that has gone since
            self._adopt(None, [str(error)])

    def _adopt(self, model: Model | None, said: list[str]) -> None:
        """No result of the last model may outlive it."""
        for slot, job in list(self.jobs.items()):
            if any(isinstance(argument, Model) for argument in job.arguments):
                self.jobs.pop(slot).cancel()
        self.model, self.warnings = model, said


def _check_size(text: str) -> None:
    if len(text) > MAX_MODEL_LETTERS:
        raise InputError(
            f"the workbench edits models of up to {MAX_MODEL_LETTERS:,} characters as YAML, and "
            f"this one has {len(text):,}. Use `tieset analyze` and `tieset report` for it."
        )
