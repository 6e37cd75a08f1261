"""Each importance measure against its definition, in exact fractions; sets; `compile`."""

import csv
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import tieset as ts
from tests.truth import all_states, is_failed, minimal_sets, random_model
from tieset.structure import unions


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def states_of(pieces):
    """All outcomes of independent pieces, each a list of (failed names, chance)."""
    for outcome in itertools.product(*pieces):
        names, chances = zip(*outcome, strict=True)
        yield frozenset().union(*names), math.prod(chances)


def by_definition(model, pieces, name):
    states = [(failed, x, is_failed(model.top, failed)) for failed, x in states_of(pieces)]

    def chance(holds):
        return sum(x for failed, x, down in states if holds(failed, down))

    system, own = chance(lambda _, down: down), chance(lambda failed, _: name in failed)
    given = chance(lambda failed, down: down and name in failed) / own
    spared = chance(lambda failed, down: down and name not in failed) / (1 - own)
    if not system:
        return {"birnbaum": given - spared}
    cuts = [cut for cut in minimal_sets(model, "cut") if name in cut]
    return {
        "birnbaum": given - spared,
        "criticality": 1 - spared / system,
        "fussell_vesely": chance(lambda f, down: down and any(c <= f for c in cuts)) / system,
        "diagnostic": own * given / system,
        "raw": given / system,
        "rrw": system / spared if spared else math.inf,
    }


def drawn(seed):
    rng = random.Random(seed)
    return lambda: rng.randint(1, 45) / 100 * (10.0 ** -rng.choice([0, 7, 20]) if seed % 2 else 1)


@pytest.mark.parametrize("seed", range(90))
def test_every_measure(seed):
    draw = drawn(seed)
    model = random_model(seed, components=6, coherent=seed % 3 == 0).changed(
        lambda x: replace(x, failure_probability=draw()) if isinstance(x, ts.Component) else x
    )
    down = {name: Fraction(unit.failure_probability) for name, unit in model.components.items()}
    pieces = [[({name}, q), ((), 1 - q)] for name, q in down.items()]
    even = [[({name}, Fraction(1, 2)), ((), Fraction(1, 2))] for name in down]
    result = ts.analyze(model, importance=True)
    assert not result.approximate
    for name, found in result.to_dict()["importance"].items():
        wanted = by_definition(model, pieces, name)
        wanted["structural"] = by_definition(model, even, name)["birnbaum"]
        assert {k: float(x) for k, x in found.items()} == close(
            {k: float(x) for k, x in wanted.items()}
        )


@pytest.mark.parametrize("seed", range(100, 140))
def test_failure_modes(seed):
    draw, skeleton = drawn(seed), random_model(seed, components=5, coherent=seed % 3 > 0)
    down = {name: draw() for name in skeleton.components}
    if len(down) < 2:
        down["unused"] = draw()
    first, second, *others = down
    unit = ts.Component("d", modes={k: {"failure_probability": down[k]} for k in (first, second)})
    real = {name: ts.Component(name, failure_probability=down[name]) for name in others}
    real |= {name: unit.mode(name) for name in (first, second)}
    q = {name: Fraction(chance) for name, chance in down.items()}
    pieces = [[({name}, q[name]), ((), 1 - q[name])] for name in others]
    pieces += [[({first}, q[first]), ({second}, q[second]), ((), 1 - q[first] - q[second])]]
    result = ts.analyze(skeleton.changed(lambda x: real.get(x.name, x)), importance=True)
    for name, found in result.importance.items():
        for key, value in by_definition(skeleton, pieces, name.removeprefix("d.")).items():
            if key != "fussell_vesely" or seed % 3:
                assert getattr(found, key) == close(float(value)), key


@pytest.mark.parametrize("seed", range(200, 220))
def test_shares_of_the_failures(seed):
    draw = drawn(seed)
    model = random_model(seed, components=6, coherent=seed % 3 > 0).changed(
        lambda x: (
            ts.Component(x.name, failure_rate=draw(), mttr=1) if isinstance(x, ts.Component) else x
        )
    )
    rates = {name: Fraction(unit.failure_rate) for name, unit in model.components.items()}
    pieces = [[({name}, x / (1 + x)), ((), 1 / (1 + x))] for name, x in rates.items()]
    caused = dict.fromkeys(rates, 0)
    for (failed, chance), name in itertools.product(states_of(pieces), rates):
        if not is_failed(model.top, failed) and is_failed(model.top, failed ^ {name}):
            caused[name] += chance * (1 if name in failed else rates[name])
    total = sum(caused.values())
    for name, found in ts.analyze(model, importance=True).importance.items():
        assert found.failure_share == (close(float(caused[name] / total)) if total else None)


def test_the_published_mixed_system():
    """Raghif (2022), with its Birnbaum values recomputed."""
    chances = [0.91, 0.81, 0.72, 0.71, 0.7, 0.5, 0.6, 0.8, 0.81, 0.75, 0.9]
    units = [ts.Component(f"c{at}", reliability=x) for at, x in enumerate(chances)]
    a, b, c, d, e, f, g, h, i, j, k = units
    middle = ts.parallel(ts.series(b, c), d, ts.series(e, ts.parallel(f, g), h))
    found = ts.analyze(ts.series(a, middle, ts.parallel(i, j), k), importance=True).importance
    millionths = [800053, 89912, 101151, 179480, 60347, 21121, 26402, 52803, 191089, 145227, 808943]
    assert [round(1e6 * found[unit.name].birnbaum) for unit in units] == millionths


@pytest.mark.parametrize("seed", range(10))
def test_an_estimated_fussell_vesely_is_labelled_and_bracketed(seed, monkeypatch):
    model = random_model(seed, coherent=True)
    exact = ts.analyze(model, importance=True).importance
    monkeypatch.setattr(unions, "_MOST_STEPS", 0)
    result = ts.analyze(model, importance=True)
    for name, found in result.importance.items():
        if "importance.fussell_vesely" not in result.approximate:
            assert found == exact[name]
        elif found.fussell_vesely is not None:
            assert found.criticality - 1e-12 <= found.fussell_vesely <= found.diagnostic + 1e-12


@pytest.mark.parametrize("kind", ["cut", "tie"])
@pytest.mark.parametrize("seed", range(12))
def test_filtered_sets_and_their_file(seed, kind, tmp_path):
    model = random_model(seed, coherent=True)
    small = {
        members: math.prod(model.components[name].fixed[kind == "cut"] for name in members)
        for members in minimal_sets(model, kind)
        if len(members) <= 2
    }
    likely = {members: chance for members, chance in small.items() if chance >= 0.10005}
    result = ts.analyze(model, max_order=2, cutoff=0.10005, listed=2, **{f"{kind}_sets": True})
    found = getattr(result, f"{kind}_sets")
    assert (found.count, result.unavailability) == (
        len(small),
        close(ts.analyze(model).unavailability),
    )
    assert [x.probability for x in found.listed] == close(sorted(likely.values())[::-1][:2])
    found.to_csv(tmp_path / "sets.csv")
    _, *rows = csv.reader((tmp_path / "sets.csv").read_text("utf-8-sig").splitlines())
    assert {frozenset(filter(None, row[2:])): float(row[1]) for row in rows} == close(likely)


@pytest.mark.parametrize("seed", range(10))
def test_a_compiled_structure(seed):
    model = random_model(seed, components=5)
    compiled = ts.compile(model)
    states = list(all_states(compiled.names))
    given = {name: np.array([name in failed for failed in states]) for name in compiled.names}
    down = [is_failed(model.top, failed) for failed in states]
    assert compiled.evaluate(failure_probability=given).down.tolist() == down
    assert compiled.evaluate(0.5).down == close(np.mean(down))
    found = ts.analyze(model, importance=True).importance
    assert compiled.gradient() == close({name: each.birnbaum for name, each in found.items()})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"reliability": {"pumb": 0.5}}, "Did you mean 'pump'"),
        ({"reliability": 1.5}, "from 0 to 1"),
        ({"reliability": "high"}, "from 0 to 1"),
        ({"reliability": 0.5, "failure_probability": {"pump": 0.5}}, "given twice"),
        ({"reliability": {"pump": [0.1, 0.2], "fan": [0.1, 0.2, 0.3]}}, "shapes"),
        ({"reliability": {"pump": 0.5}}, "Give a time"),
        ({"time": -1}, "0 or more"),
    ],
)
def test_a_compiled_structure_refuses(given, message):
    pair = ts.parallel(*(ts.Component(name, failure_rate=1) for name in ("pump", "fan")))
    with pytest.raises(ts.InputError, match=message):
        ts.compile(pair).evaluate(**given)
