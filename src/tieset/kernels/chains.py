# cython: infer_types=True
"""Balance equations of Markov chains. Nothing here subtracts, so small results keep their digits.

A band holds the rate from state i to state j at `i * stride + j`, where |i - j| <= `width`.
"""

import cython


def eliminate(
    band: cython.double[::1],
    stride: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
    leak: cython.double[::1],
    inflow: cython.double[::1],
    pivots: cython.double[::1],
    start: cython.Py_ssize_t,
    stop: cython.Py_ssize_t,
) -> None:
    """Remove states from the last down, passing their flows on (Grassmann, Taksar and Heyman)."""
    state: cython.Py_ssize_t
    source: cython.Py_ssize_t
    target: cython.Py_ssize_t
    with cython.nogil:
        for state in range(stop - 1, start - 1, -1):
            first: cython.Py_ssize_t = max(0, state - width)
            row: cython.Py_ssize_t = state * stride
            pivot = leak[state]
            for target in range(first, state):
                pivot += band[row + target]
            pivots[state] = pivot
            if pivot == 0:
                continue
            for target in range(first, state):
                band[row + target] /= pivot
                inflow[target] += inflow[state] * band[row + target]
            for source in range(first, state):
                other: cython.Py_ssize_t = source * stride
                rate = band[other + state]
                if rate != 0:
                    leak[source] += rate * (leak[state] / pivot)
                    for target in range(first, state):
                        band[other + target] += rate * band[row + target]


def substitute(
    band: cython.double[::1],
    stride: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
    inflow: cython.double[::1],
    pivots: cython.double[::1],
    stays: cython.double[::1],
) -> float:
    """Fill in the time spent in each state, times the returned scale that keeps it in range."""
    scale: cython.double = 1.0
    shrink: cython.double
    state: cython.Py_ssize_t
    source: cython.Py_ssize_t
    for state in range(len(stays)):
        flow = scale * inflow[state]
        for source in range(max(0, state - width), state):
            flow += stays[source] * band[source * stride + state]
        if flow > 1e100 * pivots[state] or pivots[state] == 0:
            shrink = pivots[state] / flow if flow > 0 else 0.0
            for source in range(state):
                stays[source] *= shrink
            scale *= shrink
            stays[state] = 1.0
        else:
            stays[state] = flow / pivots[state]
    return scale


def relax(
    starts: cython.int[::1],
    sources: cython.int[::1],
    rates: cython.double[::1],
    exits: cython.double[::1],
    inflow: cython.double[::1],
    stays: cython.double[::1],
) -> None:
    """One Gauss-Seidel sweep, over transitions that are sorted by their target."""
    state: cython.Py_ssize_t
    entry: cython.Py_ssize_t
    count: cython.Py_ssize_t = len(stays)
    with cython.nogil:
        for state in range(count):
            flow = inflow[state]
            for entry in range(starts[state], starts[state + 1]):
                flow += stays[sources[entry]] * rates[entry]
            stays[state] = flow / exits[state]
