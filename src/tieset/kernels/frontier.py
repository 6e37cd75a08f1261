# cython: infer_types=True
"""One step of the frontier sweep of a network whose links are all two-way.

A state gives four bits to each of 15 slots, one for each node on the frontier. They hold the
lowest slot that the node is connected to. That lowest slot holds MARKED in place of its own
number if a terminal is connected to it. A failed node holds DEAD, which then costs slot 14.
"""

import cython

ONES = cython.declare(cython.ulonglong, 0x111111111111111)
MARKED = cython.declare(cython.ulonglong, 15)
DEAD = cython.declare(cython.ulonglong, 14)
# The numbers of the two verdicts. With the bit _VERDICT, each can stand in place of a state.
CONNECTED = cython.declare(cython.ulonglong, 0)
CUT = cython.declare(cython.ulonglong, 1)
_VERDICT = cython.declare(cython.ulonglong, 0x1000000000000000)
_SCATTER = cython.declare(cython.ulonglong, 0x5851F42D4C957F2D)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _holding(state: cython.ulonglong, value: cython.ulonglong) -> cython.ulonglong:
    """The lowest bit of each slot that holds a value."""
    differs: cython.ulonglong = state ^ (ONES * value)
    differs |= differs >> 2
    return ~(differs | differs >> 1) & ONES


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _with(
    state: cython.ulonglong, slot: cython.ulonglong, value: cython.ulonglong
) -> cython.ulonglong:
    return state ^ (((state >> 4 * slot & 15) ^ value) << 4 * slot)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _joined(
    state: cython.ulonglong, first: cython.ulonglong, second: cython.ulonglong
) -> cython.ulonglong:
    one: cython.ulonglong = state >> 4 * first & 15
    other: cython.ulonglong = state >> 4 * second & 15
    one = first if one == MARKED else one
    other = second if other == MARKED else other
    if one == other:
        return state
    if one > other:
        one, other = other, one
    if state >> 4 * other & 15 == MARKED:
        state = _with(_with(state, one, MARKED), other, other)
    return state ^ (_holding(state, other) * (one ^ other))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _without(state: cython.ulonglong, slot: cython.ulonglong) -> cython.ulonglong:
    """The state once a node has left the frontier; a verdict if it takes a terminal along."""
    held: cython.ulonglong = state >> 4 * slot & 15
    if held != slot and held != MARKED:
        return _with(state, slot, slot)
    state = _with(state, slot, slot)
    others: cython.ulonglong = _holding(state, slot) >> 4 * slot + 4 << 4 * slot + 4
    if not others:
        return _VERDICT | CUT if held == MARKED else state
    heir: cython.ulonglong = slot + 1
    while not others >> 4 * heir & 1:
        heir += 1
    state ^= others * (slot ^ heir)
    return _with(state, heir, MARKED) if held == MARKED else state


def advance(
    states: cython.ulonglong[::1],
    successors: cython.int[:, ::1],
    found: cython.ulonglong[::1],
    table: cython.int[::1],
    count: cython.Py_ssize_t,
    first: cython.longlong,
    second: cython.longlong,
    entering: cython.ulonglong,
    leaving: cython.ulonglong,
    all_entered: cython.bint,
    mortal: cython.bint,
) -> int:
    """Number each state's successors, with the link working and failed, and return their count.

    A negative `second` decides the node in `first` in place of a link. `entering` and `leaving`
    have a bit for each slot. `found` has `count` states already, and `table` their numbers.
    """
    mask: cython.ulonglong = len(table) - 1
    total: cython.Py_ssize_t = len(states)
    marks: cython.ulonglong = 0
    state: cython.ulonglong
    marked: cython.ulonglong
    at: cython.ulonglong
    index: cython.Py_ssize_t
    failed: cython.Py_ssize_t
    slot: cython.ulonglong
    for slot in range(15):
        if entering >> slot & 1:
            marks |= MARKED << 4 * slot
    with cython.nogil:
        for index in range(total):
            for failed in range(2):
                state = states[index] | marks
                if second < 0:
                    state = _with(state, first, DEAD) if failed else state
                elif not failed and not (
                    mortal and (state >> 4 * first & 15 == DEAD or state >> 4 * second & 15 == DEAD)
                ):
                    state = _joined(state, first, second)
                    marked = _holding(state, MARKED)
                    if all_entered and not marked & (marked - 1):
                        state = _VERDICT | CONNECTED
                if leaving >> first & 1 and state < _VERDICT:
                    state = _without(state, first)
                if second >= 0 and leaving >> second & 1 and state < _VERDICT:
                    state = _without(state, second)
                if state >= _VERDICT:
                    successors[failed, index] = cython.cast(cython.int, state & 1)
                    continue
                at = (state ^ state >> 29) * _SCATTER >> 32 & mask
                while table[at] and found[table[at]] != state:
                    at = (at + 1) & mask
                if not table[at]:
                    found[count] = state
                    table[at] = cython.cast(cython.int, count)
                    count += 1
                successors[failed, index] = table[at]
    return count
