import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import qmi_sim

AXES = {"learner.method": ["OnPolicy", "OffPolicy"], "learner.steps": np.array([1000, 4000])}


def test_a_sweep_has_the_numbers_of_single_runs(ring):
    result = qmi_sim.sweep(ring, AXES, seeds=2, first_seed=5)
    runs = result.runs
    assert runs["seed"].tolist() == [5, 6] * 4 and len(runs["outcome"]) == 8
    settings = {"learner.method": runs["learner.method"][5], "learner.steps": 1000}
    assert runs["mse"][5] == qmi_sim.run(ring, seed=6, set=settings).summary["mse"]
    means = result.means["mean"][result.means["figure"] == "mse"]
    assert means == pytest.approx(runs["mse"].reshape(4, 2).mean(axis=1))
    assert result._repr_html_().startswith("<iframe")


def test_processes_and_shards_change_no_byte(ring, tmp_path):
    qmi_sim.sweep(ring, AXES, seeds=2, threads=1, folder=tmp_path / "serial")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        spread = qmi_sim.sweep(ring, AXES, seeds=2, executor=pool, shards=11)
    pickle.loads(pickle.dumps(spread)).save(tmp_path / "spread")
    for name in ("runs.csv", "means.csv", "history.csv", "report.html", "journal.qmi"):
        assert (tmp_path / "serial" / name).read_bytes() == (
            tmp_path / "spread" / name
        ).read_bytes()


def test_a_file_is_swept_and_resumed(ring, tmp_path):
    (tmp_path / "ring.ron").write_text(ring.ron)
    (tmp_path / "sweep.ron").write_text('(scenario: "ring.ron", seeds: 2)')
    first = qmi_sim.sweep_file(tmp_path / "sweep.ron", folder=tmp_path / "out")
    with pytest.raises(qmi_sim.InputError, match="resume=True"):
        qmi_sim.sweep_file(tmp_path / "sweep.ron", folder=tmp_path / "out")
    again = qmi_sim.sweep_file(tmp_path / "sweep.ron", folder=tmp_path / "out", resume=True)
    assert np.array_equal(again.runs["mse"], first.runs["mse"])


def test_a_python_game_is_swept():
    game = qmi_sim.Game(lambda mu: [[-mu[0]], [-2 * mu[1]]], np.broadcast_to(np.eye(2), (2, 2, 2)))
    axes = {"policy.inverse_temperature": [1, 100]}
    runs = qmi_sim.sweep(game, axes, seeds=1, command="solve").runs
    blurred = qmi_sim.solve(game, set={"policy.inverse_temperature": 1})
    assert runs["exploitability"][0] == blurred.exploitability > runs["exploitability"][1]


def test_a_misspelt_axis_is_refused_and_a_bad_point_is_recorded(ring):
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            with pytest.raises(qmi_sim.InputError, match="`steps`"):
                qmi_sim.sweep(ring, {"learner.stpes": [1, 2]}, executor=executor)
    runs = qmi_sim.sweep(ring, {"discount": [0.5, 2]}, seeds=1).runs
    assert runs["outcome"][1] == "error" and np.isnan(runs["mse"][1]) and runs["error"][0] == ""


def test_a_seed_among_the_settings_is_refused():
    with pytest.raises(qmi_sim.InputError, match="first_seed"):
        qmi_sim.sweep("left-right", seeds=2, set={"seed": 42})


def test_an_axis_may_have_long_values():
    game = """(game: Custom(parameters: (c: [1, 2]), states: Numbered(2), actions: States,
        reward: "-c[a] * mu(a)", transitions: [(to: "a")]), policy: Greedy)"""
    values = [[1 + number / 7919 for number in range(first, first + 9000)] for first in (0, 1)]
    study = qmi_sim.sweep(game, {"game.parameters.c": values}, seeds=1, command="solve")
    assert len(study.runs["outcome"]) == 2
