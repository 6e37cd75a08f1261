# cython: infer_types=True
"""One step of the frontier sweep of any network, one-way links included.

A state is a row of sets of slots, as bits: those reached from the source; the failed nodes; for
each slot not reached, the slots that it leads to; and, in falling order and padded with 0, for
each terminal not yet reached, the slots that lead to it.
"""

import cython

REACHED = cython.declare(cython.Py_ssize_t, 0)
DEAD = cython.declare(cython.Py_ssize_t, 1)
LEADS = cython.declare(cython.Py_ssize_t, 2)
CONNECTED = cython.declare(cython.int, 0)
CUT = cython.declare(cython.int, 1)
OPEN = cython.declare(cython.int, -1)
_ONE = cython.declare(cython.ulonglong, 1)
_LOW_BITS = cython.declare(cython.ulonglong, 0xFFFFFFFFFFFFFFFF)


@cython.final
@cython.cclass
class Level:
    """The states after a step, of which the first two rows stand for the verdicts."""

    found: cython.ulonglong[:, ::1]
    table: cython.int[::1]
    state: cython.ulonglong[::1]
    slots: cython.Py_ssize_t
    wanted: cython.Py_ssize_t  # where those sets begin
    end: cython.Py_ssize_t  # and end, in the state at hand
    count = cython.declare(cython.Py_ssize_t, visibility="readonly")
    longest = cython.declare(cython.Py_ssize_t, visibility="readonly")  # the columns in use

    def __init__(
        self,
        found: cython.ulonglong[:, ::1],
        table: cython.int[::1],
        scratch: cython.ulonglong[::1],
        slots: int,
    ) -> None:
        self.found, self.table, self.state = found, table, scratch
        self.slots, self.count = slots, 2
        self.wanted = self.end = self.longest = LEADS + self.slots

    def advance(
        self,
        states: cython.ulonglong[:, :],
        successors: cython.int[:, ::1],
        first: cython.Py_ssize_t,
        second: cython.Py_ssize_t,
        directed: cython.bint,
        entering: cython.ulonglong,
        source: cython.ulonglong,
        leaving: cython.ulonglong,
        all_entered: cython.bint,
        started: cython.bint,
    ) -> None:
        """As in `frontier.advance`. `started` says that the source has entered."""
        state: cython.ulonglong[::1] = self.state
        index: cython.Py_ssize_t
        at: cython.Py_ssize_t
        failed: cython.Py_ssize_t
        with cython.nogil:
            for index in range(states.shape[0]):
                for failed in range(2):
                    self.end = self.wanted
                    for at in range(states.shape[1]):
                        state[at] = states[index, at]
                        if at >= self.wanted and state[at]:
                            self.end = at + 1
                    state[REACHED] |= source
                    for at in range(self.slots if entering else 0):
                        if (entering & ~source) >> at & 1:
                            state[self.end] = _ONE << at
                            self.end += 1
                    if second < 0:
                        state[DEAD] |= _ONE << first if failed else 0
                    elif not failed and not state[DEAD] & (_ONE << first | _ONE << second):
                        self._add_arc(first, second)
                        if not directed:
                            self._add_arc(second, first)
                    verdict = self._settle(~leaving & _LOW_BITS, all_entered, started)
                    successors[failed, index] = self._number() if verdict == OPEN else verdict

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_arc(self, start: cython.Py_ssize_t, end: cython.Py_ssize_t) -> cython.int:
        at: cython.Py_ssize_t
        if self.state[REACHED] >> end & 1:
            return 0
        onward: cython.ulonglong = self.state[LEADS + end] | _ONE << end
        if self.state[REACHED] >> start & 1:
            self.state[REACHED] |= onward
            for at in range(self.slots):
                self.state[LEADS + at] &= 0 if onward >> at & 1 else ~onward
            for at in range(self.end - 1, self.wanted - 1, -1):
                if self.state[at] & onward:
                    self.end -= 1
                    self.state[at] = self.state[self.end]
            return 0
        before: cython.ulonglong = 0
        for at in range(self.slots):
            if at == start or self.state[LEADS + at] >> start & 1:
                before |= _ONE << at
                self.state[LEADS + at] |= onward & ~(_ONE << at)
        for at in range(self.wanted, self.end):
            if self.state[at] & onward:
                self.state[at] |= before
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _settle(
        self, kept: cython.ulonglong, all_entered: cython.bint, started: cython.bint
    ) -> cython.int:
        """Forget the slots that leave, and give equal states one form."""
        at: cython.Py_ssize_t
        other: cython.Py_ssize_t
        if all_entered and self.end == self.wanted:
            return CONNECTED
        self.state[REACHED] &= kept
        self.state[DEAD] &= kept
        if started and not self.state[REACHED]:
            return CUT
        for at in range(self.wanted, self.end):
            self.state[at] &= kept
            if not self.state[at]:
                return CUT
        # A terminal is reached anyway if all that leads to another one leads to it too.
        for at in range(self.end - 1, self.wanted - 1, -1):
            for other in range(self.wanted, self.end):
                if other != at and not self.state[other] & ~self.state[at]:
                    self.end -= 1
                    self.state[at] = self.state[self.end]
                    break
        for at in range(self.wanted + 1, self.end):
            for other in range(at, self.wanted, -1):
                if self.state[other] > self.state[other - 1]:
                    larger = self.state[other]
                    self.state[other], self.state[other - 1] = self.state[other - 1], larger
        if all_entered and self.end == self.wanted + 1:  # what leads to the last one is enough
            kept &= ~self.state[self.wanted]
        for at in range(self.slots):
            self.state[LEADS + at] &= kept if kept >> at & 1 else 0
        return OPEN

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _number(self) -> cython.int:
        at: cython.Py_ssize_t
        width: cython.Py_ssize_t = self.found.shape[1]
        mask: cython.ulonglong = self.table.shape[0] - 1
        key: cython.ulonglong = 0
        for at in range(self.end):
            key = (key ^ self.state[at]) * 0x5851F42D & _LOW_BITS
            key ^= key >> 23
        for at in range(self.end, width):
            self.state[at] = 0
        while self.table[key & mask]:
            known = self.table[key & mask]
            at = 0
            while at < width and self.found[known, at] == self.state[at]:
                at += 1
            if at == width:
                return known
            key += 1
        for at in range(width):
            self.found[self.count, at] = self.state[at]
        self.table[key & mask] = cython.cast(cython.int, self.count)
        self.count, self.longest = self.count + 1, max(self.longest, self.end)
        return cython.cast(cython.int, self.count - 1)
