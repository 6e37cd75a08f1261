"""Varied models to draw and report on."""

import itertools

import tieset as ts
from tieset.model import Constant

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    'it\'s "quoted" & $x^2$',
    "насос βαλβίδα",
    "冷却水泵",
]


def fixed(names, reliability=0.9):
    return [ts.Component(name, reliability=reliability) for name in names]


def bridge(parts=None, **naming):
    a, b, c, d, e = parts or fixed("abcde")
    links = [("s", 1, a), ("s", 2, b), (1, 2, c), (1, "t", d), (2, "t", e)]
    return ts.network(links, "s", "t", **naming)


def mixed():
    values = [0.91, 0.81, 0.72, 0.71, 0.7, 0.5, 0.6, 0.8, 0.81, 0.75, 0.9]
    a, b, c, d, e, f, g, h, i, j, k = (
        ts.Component(name, reliability=value)
        for name, value in zip("abcdefghijk", values, strict=True)
    )
    middle = ts.parallel(ts.series(b, c), d, ts.series(e, ts.parallel(f, g), h), name="middle")
    return ts.Model(ts.series(a, middle, ts.parallel(i, j, name="pair"), k, name="plant"))


def station():
    pumps = [
        ts.Component(f"pump_{n}", failure_rate=1e-4, mttr=20, label="Feed pump") for n in "abc"
    ]
    diesels = [ts.Component(f"diesel_{n}", failure_rate=2e-4, mttr=50) for n in (1, 2)]
    fans = {ts.Component(f"fan_{n}", mttf=9000, mttr=8): n for n in (25, 50, 75)}
    links = [ts.Component(name, failure_rate=1e-5, mttr=4) for name in "vwxyz"]
    top = ts.series(
        ts.standby(*diesels, switch_reliability=0.98, crews=1, name="power"),
        ts.at_least(2, *pumps, name="pumps", label="Two of three needed"),
        ts.capacity(fans, 75, name="cooling"),
        bridge(links, name="pipes"),
        name="station",
    )
    group = ts.CommonCause("pump wear", pumps, beta=0.1)
    return ts.Model(
        top, name="Pumping station", time_unit="hour", mission_time=1000, common_cause=[group]
    )


def ageing():
    bearing = ts.Component("bearing", life=ts.Weibull(1.8, 9000))
    seals = [ts.Component(f"seal_{n}", life=ts.Lognormal(8.5, 0.6)) for n in (1, 2)]
    return ts.Model(ts.series(bearing, ts.parallel(*seals, name="seals")), mission_time=2000)


def tree():
    a, b, c, d, e, f, g = (
        ts.Component(name, failure_probability=0.01 * n, label=f"Breaker {name} fails to open")
        for n, name in enumerate("ABCDEFG", 1)
    )
    relays = ts.vote(2, a, b, c, name="relays", label="Two relays fail")
    odd = ts.xor(d, ts.not_(e), name="mismatch")
    held = ts.and_(f, Constant(True, name="maintenance"), g, name="held")
    return ts.Model(ts.or_(relays, odd, held, name="top", label="No trip on demand"))


def chain():
    moves = [("both", "one", 0.01), ("one", "both", 0.5), ("one", "none", 0.1)]
    moves += [("none", "one", 0.25), ("both", "spare lost", 0.001), ("spare lost", "none", 0.01)]
    top = ts.markov(moves, initial="both", down=["none"], name="generators")
    return ts.Model(top, mission_time=3)


def modes():
    ways = {"open": {"failure_probability": 0.02}, "short": {"failure_probability": 0.01}}
    one, two = (ts.Component(name, modes=ways) for name in ("d1", "d2"))
    no_path = ts.and_(one.mode("open"), two.mode("open"), name="no path")
    return ts.Model(ts.or_(no_path, one.mode("short"), two.mode("short"), name="rectifier"))


def sets():
    a, b, c, d, e = fixed("abcde")
    return ts.Model(ts.cut_sets([a, b], [d, e], [a, c, e], [b, c, d]))


def grid(size=5):
    nodes = list(itertools.product(range(size), repeat=2))
    pairs = [(p, q) for p in nodes for q in nodes if q in ((p[0] + 1, p[1]), (p[0], p[1] + 1))]
    links = [
        ("{}.{}".format(*p), "{}.{}".format(*q), ts.Component(f"e{n}", reliability=0.9))
        for n, (p, q) in enumerate(pairs)
    ]
    return ts.Model(ts.network(links, "0.0", f"{size - 1}.{size - 1}"))


def one_way():
    a, b, c, d, hub = fixed(["a", "b", "c", "d", "hub"])
    links = [("in", "m", a), ("in", "m", b), ("m", "out", c), ("in", "n", d), ("n", "out")]
    return ts.Model(ts.network(links, "in", "out", directed=True, nodes={"m": hub}))


def long_series():
    return ts.Model(ts.series(*fixed([f"section {n}" for n in range(30)], 0.999)))


def large_tree():
    def gate(name, depth):
        if depth == 4:
            return ts.Component(f"e{name}", failure_probability=0.01)
        inputs = [gate(f"{name}{n}", depth + 1) for n in range(4)]
        return (ts.and_ if depth % 2 else ts.or_)(*inputs, name=f"g{name}")

    return ts.Model(gate("", 0))


def hostile():
    parts = [ts.Component(name, reliability=0.9, label=name * 3) for name in HOSTILE]
    inner = ts.parallel(*parts[1:], name="</svg><b>", label="@SUM(A1)\x07")
    return ts.Model(ts.series(parts[0], inner), name=HOSTILE[0])


def crew():
    a, b, c = (ts.Component(name, failure_rate=0.01, repair_rate=0.5) for name in "abc")
    return ts.Model(ts.dependent(ts.series(a, ts.parallel(b, c)), crews=1), mission_time=10)


def single():
    return ts.Model(ts.Component("valve", failure_rate=1e-3, test=ts.PeriodicTest(100)))


MODELS = {
    "bridge": lambda: ts.Model(bridge(name="bridge")),
    **{
        build.__name__: build
        for build in (
            *(mixed, station, ageing, tree, chain, modes, sets, grid, one_way, long_series),
            *(large_tree, hostile, crew, single),
        )
    },
}
