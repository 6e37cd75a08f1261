"""Which parts of a model a drawing shows, and which it folds away."""

import heapq
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import count

from tieset.model import Gate, Network, Part, Sets, System

_DEEPEST = 24  # so that the layouts may recurse
_FRAME_COST = 2  # an open system takes about the room of two more parts


@dataclass(eq=False)
class Use:
    """One place where a part appears: `path` indexes `parts`, level by level from the top."""

    part: Part
    path: tuple[int, ...] = ()
    inner: list["Use"] = field(default_factory=list)  # empty for a leaf or a folded system
    left_out: int = 0  # inputs, or sets, beyond those in `inner`
    is_set: bool = False  # stands for one of the sets of `part`
    elsewhere: bool = False  # folded here because it is open in another place

    @property
    def name(self) -> str | None:
        return None if self.is_set else getattr(self.part, "name", None)

    @property
    def folded(self) -> bool:
        return isinstance(self.part, System) and not self.inner and self.part.keyword != "constant"

    @property
    def depth(self) -> int:
        return len(self.path)

    def holding(self, part: Part, index: int) -> "Use":
        return Use(part, (*self.path, index))

    def data(self, kind: str) -> dict[str, str]:
        """The attributes by which a program tells what was clicked."""
        data = {"kind": kind, "path": ".".join(map(str, self.path))}
        if self.name is not None:
            data["name"] = self.name
        return data


def unfold(top: Use, opens: Callable[[Part], bool], room: int, wanted: Collection[Part]) -> None:
    """Open systems level by level, those that hold something `wanted` first, while there is room.

    A system is opened in one place only, so that the drawing is no larger than the model.
    """
    order = count()
    waiting = [(False, 0, next(order), top)]
    opened: set[Part] = set()
    while waiting:
        *_, use = heapq.heappop(waiting)
        part = use.part
        if part in opened:
            use.elsewhere = True
            continue
        if not opens(part) or use.depth >= _DEEPEST:
            continue
        most = room
        if len(part.parts) + _FRAME_COST > room and use is not top:
            # A named system is better seen whole in a drawing of its own. What is asked for, or
            # has no name, is shown in part.
            partial = isinstance(part, Gate | Sets) and (part in wanted or use.name is None)
            if not partial or room < (0 if part in wanted else 8):
                continue
            most = max(room // 2, 3)
        opened.add(part)
        leaves = _open(use, most, wanted)
        room -= (len(leaves) or len(part.parts)) + _FRAME_COST
        for leaf in leaves:
            if isinstance(leaf.part, System):
                heapq.heappush(waiting, (leaf.part not in wanted, leaf.depth, next(order), leaf))


def _open(use: Use, most: int, wanted: Collection[Part]) -> list[Use]:
    part, parts = use.part, use.part.parts
    if not isinstance(part, Sets):
        every = isinstance(part, Network)
        chosen = _chosen([[each] for each in parts], len(parts) if every else most, wanted)
        use.inner = [use.holding(parts[index], index) for index in chosen]
        use.left_out = len(parts) - len(chosen)
        return [] if every else use.inner
    starts = [0]
    for members in part.sets:
        starts.append(starts[-1] + len(members))
    for index in _chosen(part.sets, most, wanted):
        members = part.sets[index]
        inner = [use.holding(each, starts[index] + n) for n, each in enumerate(members[:most])]
        left_out = len(members) - len(inner)
        use.inner.append(Use(part, use.path, inner, left_out, is_set=True))
    use.left_out = len(part.sets) - len(use.inner)
    return [leaf for each in use.inner for leaf in each.inner]


def _chosen(groups: Sequence[Sequence[Part]], most: int, wanted: Collection[Part]) -> list[int]:
    """The indices of as many groups as hold `most` parts, in their own order."""
    ranked = sorted(range(len(groups)), key=lambda n: -sum(p in wanted for p in groups[n]))
    chosen: list[int] = []
    for index in ranked:
        most -= len(groups[index])
        if most < 0 and chosen:
            break
        chosen.append(index)
    return sorted(chosen)
