"""A place on the page that shows the outcome of a job."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

from tieset.web.jobs import CANCELLED, Job, Value
from tieset.web.session import Session
from tieset.web.widgets.common import message


class Output(ui.element):
    """While the job runs, what was there before is greyed; it never stays as if it were new."""

    def __init__(self, session: Session, slot: str) -> None:
        super().__init__()
        self.session, self.slot = session, slot
        self._awaited: Job[Any] | None = None
        self.on_error: Callable[[str], object] = lambda error: None
        self.classes("output").props(f'data-output="{slot}"')

    def compute(
        self, show: Callable[[Value], object], function: Callable[..., Value], *arguments: Any
    ) -> None:
        self.watch(self.session.job(self.slot, function, *arguments), show)

    def watch(self, job: Job[Value], show: Callable[[Value], object]) -> None:
        async def wait() -> None:
            await asyncio.shield(asyncio.wrap_future(job.outcome))
            self._finish(job, show)

        self._awaited = job
        if job.outcome.done():
            self._finish(job, show)
        else:
            self.props("aria-busy=true")
            background_tasks.create(wait(), name=self.slot)

    def say(self, text: str, tone: str = "note") -> None:
        self._awaited = None
        self.props(remove="aria-busy").clear()
        if text:
            with self:
                message(text, tone)

    def _finish(self, job: Job[Value], show: Callable[[Value], object]) -> None:
        if self.is_deleted or self._awaited is not job:
            return
        value, error, warnings = job.outcome.result()
        self.say(error, "note" if error == CANCELLED else "problem")
        with self:
            if error == CANCELLED:
                again = partial(self.compute, show, job.function, *job.arguments)
                ui.button("Run again", on_click=lambda: again()).props("flat")
            elif not error:
                show(value)
            for warning in warnings:
                message(warning, "warning")
        if error:
            self.on_error(error)
