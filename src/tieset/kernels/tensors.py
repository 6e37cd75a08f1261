# cython: infer_types=True, cpow=True
"""Products of tables over binary variables, and the search for a cheap order to multiply in."""

import cython


def multiply(
    first: cython.double[::1],
    second: cython.double[::1],
    outer: cython.Py_ssize_t[:, ::1],
    summed: cython.Py_ssize_t[:, ::1],
    inner: cython.Py_ssize_t[:, ::1],
    product: cython.double[:, ::1],
) -> None:
    """Add up products of entries, whose places in the two tables are sums of three offsets."""
    row: cython.Py_ssize_t
    term: cython.Py_ssize_t
    column: cython.Py_ssize_t
    with cython.nogil:
        for row in range(product.shape[0]):
            for column in range(product.shape[1]):
                product[row, column] = 0.0
            for term in range(summed.shape[1]):
                left, right = outer[0, row] + summed[0, term], outer[1, row] + summed[1, term]
                for column in range(product.shape[1]):
                    product[row, column] += (
                        first[left + inner[0, column]] * second[right + inner[1, column]]
                    )


def anneal(
    children: cython.int[:, ::1],
    legs: cython.int[:, ::1],
    sizes: cython.int[::1],
    spans: cython.int[::1],
    movable: cython.int[::1],
    flags: cython.uchar[::1],
    coldness: cython.double,
    moves: cython.Py_ssize_t,
    seed: cython.ulonglong,
) -> None:
    """Turn (a·b)·c into (a·c)·b at random, mostly where that is cheaper (Kalachev and others).

    A product has two `children`, keeps `sizes` variables in `legs`, and runs over `spans` of them.
    One whose span is given as 0 is left whole.
    """
    multiplier: cython.ulonglong = 25214903917
    mask: cython.ulonglong = 0xFFFFFFFFFFFF
    total: cython.ulonglong = len(movable)
    at: cython.int
    side: cython.int
    turn: cython.int
    _move: cython.Py_ssize_t
    with cython.nogil:
        for _move in range(moves):
            seed = (seed * multiplier + 11) & mask
            parent = movable[(seed >> 18) % total]
            seed = (seed * multiplier + 11) & mask
            side, turn = seed >> 47, seed >> 46 & 1
            inner, c = children[parent, side], children[parent, 1 - side]
            if not spans[inner]:
                continue
            a, b = children[inner, turn], children[inner, 1 - turn]
            for at in range(sizes[parent]):
                flags[legs[parent, at]] = 1
            for at in range(sizes[b]):
                flags[legs[b, at]] |= 2
            lower: cython.int = 0
            upper: cython.int = sizes[b]
            kept: cython.int = 0
            scratch = legs.shape[0] - 1
            for at in range(sizes[a] + sizes[c]):
                leg = legs[a, at] if at < sizes[a] else legs[c, at - sizes[a]]
                if not flags[leg] & 4:
                    lower += 1
                    if flags[leg] and kept < legs.shape[1]:
                        legs[scratch, kept] = leg
                        kept += 1
                        upper += 0 if flags[leg] & 2 else 1
                    flags[leg] |= 4
            for at in range(sizes[a] + sizes[c]):
                flags[legs[a, at] if at < sizes[a] else legs[c, at - sizes[a]]] = 0
            for at in range(sizes[b]):
                flags[legs[b, at]] = 0
            if upper >= legs.shape[1] or lower >= legs.shape[1]:
                continue
            before: cython.double = _power(spans[inner]) + _power(spans[parent])
            after: cython.double = _power(lower) + _power(upper)
            if after <= before or (seed >> 16 & 0xFFFFFF) < 0xFFFFFF * (before / after) ** coldness:
                children[inner, 1 - turn], children[parent, 1 - side] = c, b
                sizes[inner], spans[inner], spans[parent] = kept, lower, upper
                for at in range(kept):
                    legs[inner, at] = legs[scratch, at]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _power(exponent: cython.int) -> cython.double:
    one: cython.longlong = 1
    return cython.cast(cython.double, one << exponent)
