import csv
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qmi_sim


def qmi(*arguments):
    command = [Path(sys.executable).with_name("qmi"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def contents(folder):
    files = (path for path in folder.rglob("*.*") if path.name not in ("timing.json", ".qmi-files"))
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_a_run_gives_the_commands_files_and_their_numbers(ring, tmp_path):
    (tmp_path / "ring.ron").write_text(ring.ron)
    result = qmi_sim.run(tmp_path / "ring.ron", seed=4, set={"learner.steps": 6e4})
    result.save(tmp_path / "python")
    arguments = ["--seed=4", "--set=learner.steps=6e4", "--out", tmp_path / "command"]
    done = qmi("run", tmp_path / "ring.ron", *arguments)
    assert (done.returncode, result.verdict) == (0, "pass")
    assert done.stdout.startswith(str(result))
    assert contents(tmp_path / "python") == contents(tmp_path / "command")

    states = np.genfromtxt(tmp_path / "command/states.csv", delimiter=",", names=True)
    for name in ("estimate", "crowd", "induced", "equilibrium"):
        assert np.array_equal(getattr(result, name), states[name])
    policy = np.genfromtxt(tmp_path / "command/policy.csv", delimiter=",", names=True)
    assert np.array_equal(result.policy, policy["probability"].reshape(6, 3))
    assert np.array_equal(result.q, policy["q"].reshape(6, 3))
    assert result.summary == json.loads((tmp_path / "command/summary.json").read_text())
    assert result.exploitability == result.summary["exploitability"]
    assert result.history["samples"][-1] == 8 * 60000
    assert np.array_equal(qmi_sim.run(tmp_path / "python").estimate, result.estimate)


def test_the_installed_command_has_the_exit_statuses(tmp_path):
    assert qmi("--version").stdout.split() == ["qmi", qmi_sim.__version__]
    assert qmi("run", "ring", "--set=learner.steps=3", "--out", tmp_path).returncode == 1
    assert qmi("check", "no-such-game").returncode == qmi("--no-such-flag").returncode == 2


def test_solve_finds_a_known_answer_and_judge_tells_it_from_another(tmp_path):
    solution = qmi_sim.solve("rock-paper-scissors", set={"policy": "Greedy"})
    assert solution.verdict == "pass"
    assert solution.equilibrium == pytest.approx(np.array([26, 20, 31]) / 77, abs=1e-4)
    assert solution.estimate is None and solution.crowd is None

    solution = qmi_sim.solve("left-right")
    solution.save(tmp_path)
    for policy in (solution, solution.policy.astype("f4"), tmp_path / "policy.csv"):
        assert qmi_sim.judge("left-right", policy).verdict == "pass"
    ruling = qmi_sim.judge("left-right", [[0.5, 0.5], [0.5, 0.5]])
    assert ruling.verdict == "fail" and ruling.exploitability > 10 * solution.exploitability
    assert ruling.induced == pytest.approx([0.5, 0.5])


def test_an_action_has_the_same_column_in_every_state(corridor, tmp_path):
    assert corridor.legal.tolist() == [[False, True, True], [True] * 3, [True, True, False]]
    solution = qmi_sim.solve(corridor)
    assert not solution.policy[~corridor.legal].any()
    assert np.array_equal(np.isnan(solution.q), ~corridor.legal)
    solution.save(tmp_path)
    with open(tmp_path / "policy.csv") as file:
        for row in csv.DictReader(file):
            place = int(row["state"]), int(row["action"]) + 1
            assert solution.policy[place] == float(row["probability"])
            assert corridor.action_names[place] == row["action"]
    assert qmi_sim.judge(corridor, solution.policy).verdict == "pass"
    with pytest.raises(qmi_sim.InputError, match="action 0 is not legal in state `0`"):
        qmi_sim.judge(corridor, np.full((3, 3), 1 / 3))


def test_a_networks_actions_are_padded():
    scenario = qmi_sim.Scenario("sioux-falls")
    policy = qmi_sim.solve(scenario).policy
    assert policy.shape == scenario.legal.shape == (77, 5)
    assert policy.sum(axis=1) == pytest.approx(1) and not policy[~scenario.legal].any()
    assert set(scenario.action_names[scenario.state_names.index("restart")]) == {"1-2", "1-3", ""}


def test_traffic_has_its_links():
    solution = qmi_sim.solve("braess", gap=1e-8)
    links = solution.links
    assert len(links["flow"]) == 5 and links["from"].dtype.kind == "U"
    assert solution.summary["traffic"]["relative_gap"] <= 1e-8
    assert qmi_sim.judge("braess", solution).verdict == "pass"


def test_a_pickled_scenario_needs_no_file_and_a_pickled_result_is_whole(ring, tmp_path):
    path = tmp_path / "gone.ron"
    path.write_text(ring.ron)
    pickled = pickle.dumps(qmi_sim.Scenario(path, seed=9))
    path.unlink()
    result = qmi_sim.run(pickle.loads(pickled))
    assert np.array_equal(result.estimate, qmi_sim.run(ring, seed=9).estimate)

    for number, own in enumerate([result, qmi_sim.solve(ring), qmi_sim.judge(ring, result)]):
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(own))))
        assert (copy.verdict, str(copy), copy.summary) == (own.verdict, str(own), own.summary)
        assert np.array_equal(copy.policy, own.policy)
        own.save(tmp_path / f"own-{number}")
        copy.save(tmp_path / f"copy-{number}")
        assert contents(tmp_path / f"own-{number}") == contents(tmp_path / f"copy-{number}")


def test_a_pickle_from_a_later_version_is_refused(ring, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("qmi_sim._pickles.FORMAT", 2)
        pickled = pickle.dumps(ring)
    with pytest.raises(qmi_sim.InputError, match="`Scenario` has format 2"):
        pickle.loads(pickled)


def test_earlier_results_are_not_replaced(ring, tmp_path):
    qmi_sim.solve(ring).save(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(qmi_sim.InputError, match="already holds"):
        qmi_sim.run(ring).save(tmp_path)
    assert contents(tmp_path) == before


def test_a_notebook_gets_the_report_and_a_name_stays_text(ring):
    named = qmi_sim.Scenario(ring, set={"name": '"<b>Ring</b>"'})
    page = qmi_sim.run(named)._repr_html_()
    assert page.startswith("<iframe") and "&lt;svg" in page and page.count("<") == 2
    assert "&lt;b&gt;Ring" in qmi_sim.solve(named)._repr_html_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qmi_sim.run("rign"), "`ring`"),
        (lambda: qmi_sim.run("ring", set={"learner.stpes": 5}), "`steps`"),
        (lambda: qmi_sim.run("(game: Ring(cells: 1))"), "scenario:1:"),
        (lambda: qmi_sim.run("ring", set={"seed": object()}), "cannot be the value"),
        (lambda: qmi_sim.run("ring", set=["seed"]), "a field and its value"),
        (lambda: qmi_sim.run("ring", seed=-1), "`seed` must be"),
        (lambda: qmi_sim.run("ring", threads=0), "`threads` must be"),
        (lambda: qmi_sim.run("ring", set={"crowd.vehicles": 1e12}), "too many vehicles"),
        (lambda: qmi_sim.run(7), "a scenario is"),
        (lambda: qmi_sim.solve("braess", time_limit=-1), "0 seconds or more"),
        (lambda: qmi_sim.judge("beach-bar", np.ones((2, 2))), "must have the shape"),
        (lambda: qmi_sim.judge("sis", [[0.5, 0.6], [1, 0]]), "sum to 1.1"),
        (lambda: qmi_sim.judge("sis", [[np.nan, 1], [1, 0]]), "NaN"),
        (lambda: qmi_sim.judge("sis", [[1], [1, 0]]), "array of numbers"),
    ],
)
def test_bad_input_raises_our_message(call, words):
    with pytest.raises(ValueError, match=words) as caught:
        call()
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), qmi_sim.InputError)


def test_a_missing_file_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match=r"none\.ron") as caught:
        qmi_sim.run(tmp_path / "none.ron")
    assert isinstance(caught.value, qmi_sim.QmiError)


def test_the_scores_are_those_of_the_closed_form(tmp_path):
    # Half of the crowd pays 0.5 a step on the left, and half pays 1 on the right.
    game = qmi_sim.Scenario("left-right", set={"discount": 0.5})
    even = np.full((2, 2), 0.5)
    assert qmi_sim.mean_return(game, even) == pytest.approx(-1.5)
    assert qmi_sim.exploitability(game, even) == pytest.approx(0.25)
    assert qmi_sim.best_response(game, even).tolist() == [[1, 0], [1, 0]]
    assert qmi_sim.judge(game, even).mean_return == pytest.approx(-1.5)

    exact = qmi_sim.solve("beach-bar-episode")
    exact.save(tmp_path)
    for policy in [exact, tmp_path / "policy.csv"]:
        assert qmi_sim.mean_return("beach-bar-episode", policy) == pytest.approx(exact.mean_return)
    assert qmi_sim.best_response("beach-bar-episode", exact).shape == exact.policy.shape
    with pytest.raises(qmi_sim.InputError, match="sum to"):
        qmi_sim.exploitability(game, even / 2)


def test_a_day_with_queues_has_its_tables_and_its_routes_can_be_judged(tmp_path):
    result = qmi_sim.run("bottleneck")
    vehicles, gap = result.vehicles, result.summary["traffic"]["relative_gap"]
    assert result.verdict == "pass"
    assert result.policy is None
    assert np.mean(vehicles["arrival"] - vehicles["departure"]) == pytest.approx(9.79, abs=0.2)
    on_bridge = result.link_times["entered"][result.link_times["link"] == 0].sum()
    assert on_bridge == np.sum(vehicles["route"] == "0")
    result.save(tmp_path)
    ruling = qmi_sim.judge_routes("bottleneck", tmp_path / "vehicles.csv")
    assert ruling.summary["traffic"]["relative_gap"] == gap
    study = qmi_sim.sweep("bottleneck", {"learner.iterations": [5, 100]}, seeds=1)
    assert list(study.runs["outcome"]) == ["fail", "pass"]


def test_the_optimum_is_compared_with_the_equilibrium(tmp_path):
    today, best = qmi_sim.solve("braess"), qmi_sim.solve("braess", optimum=True)
    # 2,250 take each short road, and 500 of them both.
    assert best.summary["traffic"]["price_of_anarchy"] == pytest.approx(80 / 64.6875, rel=1e-4)
    today.save(tmp_path / "today")
    comparison = qmi_sim.compare(tmp_path / "today", best)
    assert comparison.summary["outcomes"][0]["gaining"] == 1
    assert comparison.links["flow_change"][4] == pytest.approx(-3500, abs=1)
    comparison.save(tmp_path / "both")
    assert (tmp_path / "both/report.html").exists()
    with pytest.raises(qmi_sim.InputError, match="Traffic"):
        qmi_sim.compare(today, qmi_sim.solve("ring"))
