"""Named things that refer to each other in any order and to any depth."""

from collections.abc import Callable, Generator
from typing import Any, Generic, TypeVar

from tieset.budget import current_budget
from tieset.errors import InputError, Place, listing, suggestion
from tieset.model import Constant, Part, System, walk

Built = TypeVar("Built")
Returned = TypeVar("Returned")
# Yields each name that it needs, or an inner building, and is sent what that stands for.
Building = Generator[str | Generator[Any, Any, Built], Built, Returned]


class Definitions(Generic[Built]):
    """Builds each definition once, without recursion."""

    def __init__(
        self, build: Callable[[str], Building[Built, Built]], place: Callable[[str], Place | None]
    ) -> None:
        self._build, self._place = build, place
        self.built: dict[str, Built] = {}
        self._steps = 0

    def __getitem__(self, name: str) -> Built:
        return self.built[name] if name in self.built else self.finish(self._build(name), name)

    def finish(self, building: Building[Built, Returned], name: str | None = None) -> Returned:
        """Run something that uses the definitions: the one of that name, or none of them."""
        built = self.built
        stack: list[tuple[Any, str | None]] = [(building, name)]
        unfinished: dict[Any, None] = {name: None}
        answer: Any = None
        while stack:
            try:
                needed = stack[-1][0].send(answer)
            except StopIteration as finished:
                answer, (_, name) = finished.value, stack.pop()
                if name is not None:
                    built[name] = answer
                    del unfinished[name]
                self._steps += 1
                if self._steps % 4096 == 0:
                    current_budget().check("reading the model")
                continue
            if not isinstance(needed, str):
                answer = None
                stack.append((needed, None))
            elif needed in unfinished:
                raise self._loop(list(unfinished), needed)
            elif (answer := built.get(needed)) is None:
                unfinished[needed] = None
                stack.append((self._build(needed), needed))
        return answer  # type: ignore[no-any-return]

    def _loop(self, names: list[str], again: str) -> InputError:
        loop = listing([*names[names.index(again) :], again]).replace("', '", "' → '")
        message = f"these definitions use each other in a loop: {loop}. Break the loop."
        return InputError(message, self._place(names[-1]))


def choose_top(parts: dict[str, Part], wanted: str | None, place: Place | None) -> Part:
    """The part that was asked for, or else the one system that no other uses."""
    if wanted is not None:
        if wanted not in parts:
            hint = suggestion(wanted, parts)
            raise InputError(f"the top, {wanted!r}, is not defined.{hint}", place)
        return parts[wanted]
    used = {inner for part in walk(*parts.values()) for inner in part.parts}
    unused = [name for name, part in parts.items() if part not in used]
    systems = [name for name in unused if isinstance(parts[name], System)]
    # A house event that nothing uses is no candidate beside a gate.
    candidates = [name for name in systems if not isinstance(parts[name], Constant)]
    candidates = candidates or systems or unused
    if not candidates:
        raise InputError("defines no component and no system. Add at least one.", place)
    if len(candidates) > 1:
        way_out = "Choose one with --top" + ("." if systems else ", or add a system of them.")
        raise InputError(f"{listing(candidates)} could each be the top. {way_out}", place)
    return parts[candidates[0]]
