"""Where a diagram is too large: variable elimination, bounds, and stopping."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import tieset as ts
from tests.truth import enumerate_chances, grid, minimal_sets, random_model, tangled_tree
from tieset.analysis.over_budget import what_remains
from tieset.analysis.timeline import Timeline
from tieset.model import Chances
from tieset.structure import bounds, race
from tieset.structure.elimination import contraction
from tieset.structure.elimination.solver import plan_elimination
from tieset.structure.logic import Kind
from tieset.structure.lowering import Lowered
from tieset.structure.ordering import Module


def lowered(model):
    formula = Lowered(model.top)
    chances = Chances(*np.array([event.fixed for event in formula.events]).T)
    return formula.logic, formula.literals[model.top], chances


@pytest.mark.parametrize("largest_network", [0, 1000])
@pytest.mark.parametrize("seed", range(100))
def test_every_bracket_holds(seed, largest_network, monkeypatch):
    monkeypatch.setattr(bounds, "_FIRST_NEGLIGIBLE", 0.3)
    monkeypatch.setattr(bounds, "_LARGEST_NETWORK", largest_network)
    model = random_model(seed) if seed % 4 else tangled_tree(seed, 8, 12, 0.2)
    _, truth = enumerate_chances(model)
    brackets = list(bounds._Problem(*lowered(model)).brackets())
    assert all(each.lower - 1e-14 <= truth <= each.upper + 1e-14 for each in brackets)
    if largest_network:
        assert brackets[-1][:2] == pytest.approx((truth, truth), rel=1e-12)
    if seed % 4 == 0:
        assert brackets[0].lower < brackets[0].upper


def test_brackets_of_a_larger_tree_close_in_on_its_value():
    model = tangled_tree(1, 40, 60, 0.01)
    truth = ts.analyze(model).unavailability
    brackets = list(bounds._Problem(*lowered(model)).brackets())
    widths = [each.upper - each.lower for each in brackets[3:]]
    assert all(each.lower <= truth * (1 + 1e-13) <= each.upper * (1 + 1e-12) for each in brackets)
    assert len(widths) > 3
    assert widths == sorted(widths, reverse=True)


def test_the_likeliest_cut_sets_come_with_the_bounds():
    model = tangled_tree(2, 12, 25)
    timeline = Timeline(model)
    timeline.once = True
    found, approximate = what_remains(timeline, timeline.states(np.zeros(1)), (6, None, None))
    cuts = minimal_sets(model, "cut")
    listed = [frozenset(each.members) for each in found["cut_sets"].listed]
    assert set(listed) <= cuts
    assert list(map(len, listed)) == sorted(map(len, cuts))[:6]
    assert found["cut_sets"].count is None
    assert "cut_sets.listed" in approximate


@pytest.mark.parametrize("seed", range(80))
def test_elimination_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(contraction, "_SMALLEST_MATRIX", 1 + seed % 3)
    model = random_model(seed) if seed % 4 else tangled_tree(seed, 9, 25, 0.2)
    logic, root, chances = lowered(model)
    module = Module(logic, root >> 1, range(logic.events + 1))
    truth = enumerate_chances(model)
    with ts.Budget(megabytes=2**-9 if seed % 8 == 0 else 100):  # so little that it must condition
        elimination = plan_elimination(module)
    if not module.gates or any(logic.nodes[gate].kind is Kind.OPAQUE for gate in module.gates):
        assert elimination is None
        return
    inputs = Chances(*(each[np.array(module.inputs) - 1] for each in chances))
    found = elimination.chances(inputs)
    assert found[:: -1 if root & 1 else 1] == pytest.approx(truth, rel=1e-9, abs=1e-14)
    assert elimination.schedule.conditioned or seed % 8


@pytest.fixture
def short_race(monkeypatch):
    monkeypatch.setattr(race, "_HEAD_START", 1)
    monkeypatch.setattr(race, "_PER_STEP", 0)
    monkeypatch.setattr(race, "_LONG", 1)


def test_elimination_takes_over_from_a_long_race(short_race):
    model = tangled_tree(3, 18, 36)
    eliminated, kept = ts.analyze(model), ts.compile(model).evaluate()
    assert eliminated.single_points is None  # which shows that it kept no diagram
    assert eliminated.unavailability == pytest.approx(kept.down, rel=1e-11)
    assert not eliminated.approximate


@pytest.mark.parametrize("chance", [1e-3, 1e-4, 1e-6, 1e-7, 1e-9, 1e-12])
def test_digits_that_elimination_loses_are_never_passed_off(chance, short_race):
    model = tangled_tree(3, 18, 36, chance)
    result, truth = ts.analyze(model), float(ts.compile(model).evaluate().down)
    allowed = 1e-5 if "unavailability" in result.approximate else 1e-8
    assert result.unavailability == pytest.approx(truth, rel=allowed, abs=0)
    assert (result.single_points is None) == (chance >= 1e-4)  # else it went back to a diagram


@pytest.mark.parametrize("chance", [1e-4, 1e-9])
def test_subsystems_get_the_same_check_of_their_digits(chance, short_race):
    tree = tangled_tree(3, 18, 36, chance).top.named("tree")
    result = ts.analyze(tree, subsystems=True)
    allowed = 1e-5 if "systems" in result.approximate else 1e-8
    truth = float(ts.compile(tree).evaluate().down)
    assert result.systems["tree"].unavailability == pytest.approx(truth, rel=allowed, abs=0)


@pytest.mark.parametrize("limit", [("--max-seconds", 2), ("--max-memory", 30)])
def test_a_wide_grid_ends_in_bounds_and_exit_3(limit, tieset):
    ts.save(grid(15), "grid.yaml")
    run = tieset("analyze", "grid.yaml", "--json", "--max-seconds", 6, *limit)
    result = json.loads(run.out)
    assert run.status == 3
    assert "--max-" in run.err
    assert "unavailability" not in result
    # Grids from 12×12 on agree to nine digits, since only their corners matter.
    assert result["bounds"]["lower"] <= 0.02433837 <= result["bounds"]["upper"] + 1e-9


def test_a_tree_over_its_memory_budget_is_bracketed():
    model = tangled_tree(5, 60, 90, 0.003)
    truth = ts.analyze(model).unavailability
    with ts.Budget(seconds=20, megabytes=1):
        result = ts.analyze(model, cut_sets=True)
    lower, upper = result.bounds or [result.unavailability] * 2
    assert lower * (1 - 1e-9) <= truth <= upper * (1 + 1e-9)
    assert upper < 2 * lower
    assert result.cut_sets.listed[0].probability == pytest.approx(0.003**2)
    assert "cut sets: the most probable that were found" in str(result)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("model", [lambda: grid(14), lambda: tangled_tree(1, 150, 400)])
def test_ctrl_c_stops_the_work(model, tmp_path):
    ts.save(model(), tmp_path / "model.yaml")
    script = "from tieset.cli import main; print(flush=True); main(['analyze', 'model.yaml'])"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        time.sleep(3)
        process.send_signal(signal.SIGINT)
        _, said = process.communicate(timeout=30)
    assert (process.returncode, said.strip()) == (130, "Stopped.")
