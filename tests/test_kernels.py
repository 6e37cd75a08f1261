"""The kernels give the same answers compiled and interpreted."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tieset.kernels import is_compiled

WORK = """
import json, warnings
import tieset as ts
from tests.truth import grid, random_model, tangled_tree
from tieset.structure import race

warnings.simplefilter("ignore")
asked = {"cut_sets": True, "tie_sets": True, "importance": True}
models = [*map(random_model, range(12)), grid(4), grid(4, one_way=lambda link: link % 3 == 0)]
results = [ts.analyze(model, **asked) for model in models]
units = [ts.Component(f"u{at}", failure_rate=at / 100, mttr=at) for at in range(1, 9)]
crewed = ts.dependent(ts.vote(3, *units), crews=1)
results += [ts.analyze(crewed, time=5), ts.simulate(crewed, time=5, runs=200, seed=1)]
with ts.Budget(megabytes=0.05):
    results.append(ts.analyze(tangled_tree(1, 16, 30, 0.2)))
print(json.dumps([result.to_dict() for result in results]))
"""


def python(*arguments, interpreted):
    environment = os.environ | {"TIESET_INTERPRETED": "1" if interpreted else ""}
    root = Path(__file__).parents[1]
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, cwd=root, capture_output=True, text=True)


@pytest.mark.skipif(not is_compiled(), reason="the kernels are not compiled")
def test_both_ways_agree():
    compiled, interpreted = (python("-c", WORK, interpreted=way) for way in (False, True))
    assert compiled.returncode == interpreted.returncode == 0, compiled.stderr + interpreted.stderr

    def rounded(text):
        return json.loads(text, parse_float=lambda number: f"{float(number):.10g}")

    assert rounded(compiled.stdout) == rounded(interpreted.stdout)


@pytest.mark.parametrize("interpreted", [False, True])
def test_the_version_says_which(interpreted):
    way = "compiled" if is_compiled() and not interpreted else "interpreted"
    assert f"({way} kernels)" in python("-m", "tieset", "--version", interpreted=interpreted).stdout


def test_a_large_interpreted_job_warns():
    script = "import tieset; from tests.truth import *; tieset.analyze(tangled_tree(1, 38, 70))"
    assert "Install a C compiler" in python("-c", script, interpreted=True).stderr
