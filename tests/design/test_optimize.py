"""The optimisers against exhaustive search."""

import math
import random
from fractions import Fraction
from itertools import combinations_with_replacement, product

import pytest

import tieset as ts
from benchmarks.design import ROWS as FYFFE
from tests.truth import all_states, is_failed, random_model
from tieset.design import knapsack
from tieset.examples import example_files

EXAMPLES = {path.name: path for path in example_files()}
RESOURCES = ("cost", "weight")


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def random_rows(rng, whole, reliable=False):
    def amount():
        return rng.randint(1, 6) if whole else round(rng.uniform(0.5, 6), 5)

    def down():
        return 10 ** -rng.uniform(3, 7) if reliable else rng.randint(1, 60) / 100

    return [
        {
            "subsystem": f"s{s}",
            "k": k,
            "failure_probability": down(),
            "cost": amount(),
            "weight": amount(),
        }
        for s, k in enumerate(rng.choices([1, 1, 2], k=rng.randint(1, 3)))
        for _ in range(rng.randint(1, 3))
    ]


def all_designs(rows, most, mixing):
    """The cost, weight and chance of failure of every design."""

    def option(units, k):
        downs = [row["failure_probability"] for row in units]
        down = sum(
            math.prod(1 - q if works else q for q, works in zip(downs, state, strict=True))
            for state in product([0, 1], repeat=len(units))
            if sum(state) < k
        )
        return *(sum(round(row[name] * 10**5) for row in units) for name in RESOURCES), down

    options = [
        [
            option(units, types[0]["k"])
            for size in range(types[0]["k"], most + 1)
            for units in combinations_with_replacement(types, size)
            if mixing or all(unit is units[0] for unit in units)
        ]
        for name in dict.fromkeys(row["subsystem"] for row in rows)
        for types in [[row for row in rows if row["subsystem"] == name]]
    ]
    for design in product(*options):
        costs, weights, downs = zip(*design, strict=True)
        down = -math.expm1(sum(math.log1p(-q) for q in downs))
        yield sum(costs) / 10**5, sum(weights) / 10**5, down


def front_of(designs):
    front = []
    for cost, down in sorted((cost, down) for cost, _, down in designs):
        if not front or down < front[-1][1] * (1 - 1e-11):
            front.append((cost, down))
    return front


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("reliable", [False, True])
def test_series_equals_exhaustive_search(whole, reliable):
    methods = set()
    for seed in range(30 if whole else 10):
        rng = random.Random(seed)
        rows, mixing = random_rows(rng, whole, reliable), seed % 3 > 0
        designs = list(all_designs(rows, 3, mixing))
        cost, weight, down = rng.choice(designs)
        fitting = [each for each in designs if each[0] <= cost and each[1] <= weight]
        settings = {"max_units": 3, "mixing": mixing}
        best = ts.optimize(
            rows, limits={"cost": cost, "weight": weight}, front=seed < 5 or whole, **settings
        )
        methods.add(best.method)
        alone = ts.optimize(rows, limits=best.limits, **settings)  # without a front, it prunes more
        assert alone.unreliability == close(best.unreliability)
        assert best.unreliability == close(min(each[2] for each in fitting))
        assert best.used["cost"] <= cost and best.used["weight"] <= weight
        assert ts.analyze(best.model).unreliability == close(best.unreliability)
        if best.front:
            found = [(point.used["cost"], point.down) for point in best.front]
            assert found == list(map(close, front_of(fitting)))
        if down > 1e-12:
            target = 1 - down * 1.01 if down < 0.9 else 0.01
            allowed = float(1 - Fraction(repr(target)))
            cheapest = ts.optimize(rows, limits={"weight": weight}, target=target, **settings)
            meeting = (c for c, w, q in designs if w <= weight and q <= allowed)
            assert cheapest.used["cost"] == min(meeting, default=None)
    assert (knapsack.Tables if whole else knapsack.Highs).name in methods


def test_without_a_cap_the_limits_bound_the_units():
    rows = [
        {"subsystem": s, "k": k, "failure_probability": q, "cost": c, "weight": w}
        for s, k, q, c, w in [("a", 2, 0.5, 1, 2), ("a", 2, 0.3, 2, 1), ("b", 1, 0.2, 3, 1)]
    ]
    fitting = [each for each in all_designs(rows, 9, True) if each[0] <= 12]
    assert ts.optimize(rows, limits={"cost": 12}).unreliability == close(
        min(q for *_, q in fitting)
    )


def test_a_target_that_is_met_exactly():
    rows = [{"subsystem": "a", "reliability": 0.9, "cost": 0.1}]
    assert ts.optimize(rows, target=0.999).used == {"cost": 0.3, "units": 3}
    assert ts.optimize(rows, limits={"cost": 0.3}).design == {"a": {"1": 3}}


def test_refusals():
    rows = [{"subsystem": "a", "reliability": 0.9, "cost": 2}]
    for settings, words in [
        ({"target": 0.999, "max_units": 2}, "best that can be reached is 0.99"),
        ({"limits": {"cost": 1}}, "smallest one needs 2 of cost"),
        ({"limits": {"cots": 9}}, "Did you mean 'cost'"),
        ({}, "nothing bounds"),
        ({"target": 1}, "between 0 and 1"),
    ]:
        with pytest.raises(ts.InputError, match=words):
            ts.optimize(rows, **settings)


def random_series(seed, components, coherent):
    rng = random.Random(seed)
    units = (ts.Component(n, reliability=rng.uniform(0.3, 1)) for n in range(components))
    return ts.Model(ts.series(*units))


@pytest.mark.parametrize("build", [random_model, random_series])
def test_general_models_equal_exhaustive_search(build):
    for seed in range(25):
        rng, model = random.Random(seed), build(seed, components=5, coherent=True)
        names = list(model.components)
        uses = {each: {name: rng.randint(1, 9) for name in names} for each in RESOURCES}
        failing = [state for state in all_states(names) if is_failed(model.top, state)]
        designs = []
        for counts in product([1, 2, 3], repeat=len(names)):
            copies = dict(zip(names, counts, strict=True))
            downs = {name: model.components[name].fixed[1] ** n for name, n in copies.items()}
            down = sum(
                math.prod(q if name in state else 1 - q for name, q in downs.items())
                for state in failing
            )
            designs.append((*(sum(uses[r][n] * copies[n] for n in names) for r in RESOURCES), down))
        cost, weight, down = rng.choice(designs)
        fitting = [each for each in designs if each[0] <= cost and each[1] <= weight]
        limits = {"cost": cost, "weight": weight}
        best = ts.optimize(model, limits=limits, uses=uses, max_units=3, front=True)
        assert best.optimal and best.unreliability == close(min(each[2] for each in fitting))
        assert ts.analyze(best.model).unreliability == close(best.unreliability)
        found = [(point.used["cost"], point.down) for point in best.front]
        assert found == list(map(close, front_of(fitting)))
        if 0 < down < 0.99:
            cheapest = ts.optimize(model, target=1 - down * 1.001, uses=uses, max_units=3)
            assert cheapest.used["cost"] == min(c for c, _, q in designs if q <= down * 1.001)


def sixty_units():
    rng = random.Random(0)
    return [
        ts.Component(i, reliability=rng.uniform(0.6, 0.9), cost=rng.randint(1, 9))
        for i in range(60)
    ]


def test_a_long_series_model_is_proven_with_the_parts_that_stay_single():
    units = sixty_units()
    rows = [{"subsystem": u.name, "reliability": u.reliability, "cost": u.cost} for u in units]
    pair = ts.parallel(*(ts.Component(name, reliability=0.9) for name in "ab"))
    found = ts.optimize(ts.series(*units, pair), limits={"cost": 1000})
    assert found.optimal and found.method == "dynamic programming"
    assert found.reliability == close(0.99 * ts.optimize(rows, limits={"cost": 1000}).reliability)
    cheapest = ts.optimize(ts.series(*units, pair), target=0.9)
    assert cheapest.used["cost"] == ts.optimize(rows, target=0.9 / 0.99).used["cost"]
    with pytest.raises(ts.InputError, match=r"best that can be reached is 0\.99\b"):
        ts.optimize(ts.series(*units, pair), target=0.995)


def test_past_the_budget_the_gap_is_honest():
    units = sixty_units()
    rows = [{"subsystem": u.name, "reliability": u.reliability, "cost": u.cost} for u in units]
    truth = ts.optimize(rows, limits={"cost": 1000}).unreliability
    with ts.Budget(seconds=3):
        # A bypass that never works changes no chance, but this is no longer a series.
        bypass = ts.Component("bypass", reliability=0)
        found = ts.optimize(ts.parallel(ts.series(*units), bypass), limits={"cost": 1000})
    assert not found.optimal and "Not proven optimal" in str(found)
    assert found.bound <= truth <= found.unreliability * (1 + 1e-12)
    assert found.gap == close(found.unreliability - found.bound)


def test_the_command(tieset, tmp_path):
    flags = ["--limit", "cost=40", "--plot", "front.svg", "-o", "best.yaml", "--json"]
    result = tieset("optimize", EXAMPLES["choices.csv"], *flags).json
    assert tieset("analyze", "best.yaml", "--json").json["reliability"] == close(
        result["reliability"]
    )
    assert "Unreliability" in (tmp_path / "front.svg").read_text(encoding="utf-8")
    assert "NAME=NUMBER" in tieset("optimize", EXAMPLES["choices.csv"], "--limit", "40").err


@pytest.mark.parametrize(
    ("weight", "optimum"),
    [(159, 0.954564813873509), (175, 0.975707916318005), (191, 0.986811015872851)],
)
def test_fyffes_problem(weight, optimum):
    limits = {"cost": 130, "weight": weight}
    assert ts.optimize(FYFFE, limits=limits, max_units=8).reliability == close(optimum)


def test_many_mixes_with_k_of_n_equal_plain_enumeration():
    """Enough types and units that beaten mixes are dropped on the way."""
    for seed in range(4):
        rng, k = random.Random(seed), 1 + seed % 2
        types = [(rng.uniform(0.2, 0.7), rng.randint(2, 7), rng.randint(2, 7)) for _ in range(6)]
        rows = [
            {"subsystem": "s", "k": k, "failure_probability": q, "cost": cost, "weight": weight}
            for q, cost, weight in types
        ]
        truth = min(
            math.prod(u[0] for u in units) * (1 + (k - 1) * sum(1 / u[0] - 1 for u in units))
            for size in range(k, 11)
            for units in combinations_with_replacement(types, size)
            if sum(u[1] for u in units) <= 45 and sum(u[2] for u in units) <= 45
        )
        best = ts.optimize(rows, limits={"cost": 45, "weight": 45}, max_units=10)
        assert best.unreliability == close(truth)
