"""Named things that refer to each other in any order and to any depth."""

from collections.abc import Callable, Generator
from typing import Generic, TypeVar

from tieset.budget import current_budget
from tieset.errors import InputError, Place, listing, suggestion
from tieset.model import Constant, Part, System, walk

Built = TypeVar("Built")
Returned = TypeVar("Returned")
# Yields each name that it needs, and is sent what that name stands for.
Building = Generator[str, Built, Returned]


class Definitions(Generic[Built]):
    """Builds each definition once, without recursion."""

    def __init__(
        self, build: Callable[[str], Building[Built, Built]], place: Callable[[str], Place | None]
    ) -> None:
        self._build, self._place = build, place
        self.built: dict[str, Built] = {}

    def __getitem__(self, name: str) -> Built:
        built = self.built
        unfinished = {} if name in built else {name: self._build(name)}
        stack, answer = list(unfinished), None
        while stack:
            try:
                needed = unfinished[stack[-1]].send(answer)  # type: ignore[arg-type]
            except StopIteration as finished:
                answer = built[stack[-1]] = finished.value
                del unfinished[stack.pop()]
                if len(built) % 4096 == 0:
                    current_budget().check("reading the model")
                continue
            answer = built.get(needed)
            if needed in unfinished:
                loop = listing([*stack[stack.index(needed) :], needed]).replace("', '", "' → '")
                message = f"these definitions use each other in a loop: {loop}. Break the loop."
                raise InputError(message, self._place(stack[-1]))
            if answer is None:
                unfinished[needed] = self._build(needed)
                stack.append(needed)
        return built[name]

    def finish(self, building: Building[Built, Returned]) -> Returned:
        """Run something that uses the definitions and is not one of them."""
        try:
            name = next(building)
            while True:
                name = building.send(self[name])
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]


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
