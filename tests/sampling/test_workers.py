import multiprocessing
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files

import pytest
from distributed import Client, LocalCluster

import tieset as ts
from tests.sampling.test_simulation import example

EXAMPLES = files("tieset.examples")


def both(**where):
    simulated = ts.simulate(example("compressors"), runs=150_000, seed=3, **where)
    precise = ts.simulate(example("compressors"), precision=0.015, seed=3, **where)
    sampled = ts.uncertainty(example("cooling"), samples=20_000, seed=3, **where)
    return [each.to_dict() for each in (simulated, precise, sampled)]


def test_one_seed_gives_one_result_on_any_workers():
    alone = both(workers=1)
    assert both(workers=3) == alone
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert both(executor=pool, workers=2) == alone
    assert ts.simulate(example("compressors"), runs=150_000, seed=4).to_dict() != alone[0]


def test_interpreted_kernels_give_the_same(tieset):
    arguments = ["simulate", str(EXAMPLES / "storms.yaml"), "--runs", "100", "--json"]
    environment = os.environ | {"TIESET_INTERPRETED": "1"}
    command = [sys.executable, "-m", "tieset", *arguments]
    assert subprocess.check_output(command, env=environment, text=True) == tieset(*arguments).out


def test_dask_gives_the_local_result_also_when_a_worker_is_killed(tieset):
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **places) as cluster,
        Client(cluster) as client,
    ):
        for command in (
            ["simulate", EXAMPLES / "compressors.yaml", "--runs", 150_000, "--json"],
            ["uncertainty", EXAMPLES / "cooling.yaml", "--json"],
        ):
            remote = tieset(*command, "--scheduler", cluster.scheduler_address)
            assert remote.json == tieset(*command).json

        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(_, done):
            if victims and done and done > 0.25:
                os.kill(victims.pop(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

        model, runs = example("compressors"), 600_000
        with ts.Budget(progress=kill_midway):
            remote = ts.simulate(model, runs=runs, executor=client.get_executor(pure=False))
        assert not victims
        assert remote.to_dict() == ts.simulate(model, runs=runs).to_dict()


def test_a_scheduler_that_does_not_answer(tieset, monkeypatch):
    monkeypatch.setattr("tieset.sampling.chunks._CONNECT_SECONDS", 0.3)
    with socket.socket() as held:  # bound, so nobody else has the port, but not listening
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        run = tieset("simulate", EXAMPLES / "compressors.yaml", "--scheduler", address)
    assert (run.status, "no Dask scheduler answers" in run.err) == (2, True)


def test_cancelling_stops_an_endless_run():
    budget = ts.Budget(progress=lambda *_: budget.cancel())
    with budget, pytest.raises(KeyboardInterrupt):
        ts.simulate(example("compressors"), time=1e18)


def test_the_runs_so_far_outlast_the_budget(tieset):
    run = tieset("simulate", EXAMPLES / "compressors.yaml", "--runs", 10**12, "--max-seconds", 2)
    assert run.status == 3
    assert "Unreliability" in run.out
    assert "The budget ran out after" in run.out


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", EXAMPLES / "compressors.yaml"],
        ["uncertainty", EXAMPLES / "cooling.yaml"],
        [
            "sweep",
            EXAMPLES / "cooling.yaml",
            "--vary",
            "pump_rate=1e-5,1e-4",
            "--vary",
            "time=0:9:9",
        ],
    ],
    ids=lambda command: command[0],
)
def test_commands_show_and_plot(tieset, tmp_path, command):
    assert "Unreliability" in tieset(*command, "--plot", "plot.svg").out
    assert "Unreliability" in (tmp_path / "plot.svg").read_text()
    assert tieset(*command, "--plot", "plot.bmp").status == 2
