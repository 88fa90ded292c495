import joblib
import numpy as np
import pytest
from dask.distributed import Client

import qmi_sim

AXES = {"learner.iterations": [20, 40], "discount": [0.5, 0.9]}


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as own:
        yield own


@pytest.fixture(params=["ring", "lambda"])
def scenario(request, ring):
    moves = np.broadcast_to(np.eye(2), (2, 2, 2))
    game = qmi_sim.Game(lambda mu: [[-mu[0]], [-2 * mu[1]]], moves)
    short = {"learner.iterations": 50, "learner.steps": 2000}
    return qmi_sim.Scenario(ring if request.param == "ring" else game, set=short)


def test_a_sweep_on_dask_has_the_bytes_of_a_serial_one(client, scenario, tmp_path):
    serial = qmi_sim.sweep(scenario, AXES, seeds=3, threads=1, folder=tmp_path / "one")
    qmi_sim.sweep(scenario, AXES, seeds=3, executor=client, folder=tmp_path / "many")
    assert len(set(serial.runs["mse"])) == 12
    for name in ("runs.csv", "means.csv", "history.csv"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "many" / name).read_bytes()


def test_single_runs_are_spread_by_dask_and_joblib(client, scenario):
    serial = [qmi_sim.run(scenario, seed) for seed in range(3)]
    on_dask = client.gather(client.map(qmi_sim.run, [scenario] * 3, range(3)))
    on_joblib = joblib.Parallel(2)(joblib.delayed(qmi_sim.run)(scenario, n) for n in range(3))
    for own, other in zip(serial * 2, on_dask + on_joblib, strict=True):
        assert own.summary == other.summary and np.array_equal(own.policy, other.policy)
