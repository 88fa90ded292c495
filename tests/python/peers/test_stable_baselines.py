import runpy
from pathlib import Path

import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env

import qmi_sim


@pytest.mark.parametrize("scenario", ["ring", "sioux-falls", "sis-episode"])
def test_its_own_check_of_an_environment(scenario):
    check_env(qmi_sim.gym_env(scenario))


@pytest.mark.parametrize("seed", ["1", "2", "3"])
def test_ppo_gets_under_a_twentieth_of_the_uniform_policys_exploitability(
    seed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["example", seed])
    names = runpy.run_path(str(Path(__file__).parents[3] / "docs/examples/stable_baselines.py"))
    assert [curve[-1] < 0.05 for curve in names["curves"].values()] == [True, True]
    assert (tmp_path / "exploitability.png").exists()


def test_ppo_learns_the_shorter_route_and_not_the_one_of_short_links():
    roads = [(1, 2, 10), (1, 3, 3), (3, 4, 3), (4, 5, 3), (5, 2, 3)]
    network = "".join(f"(from: {tail}, to: {head}, time: {time})," for tail, head, time in roads)
    env = qmi_sim.sb3_env(
        f"(game: Traffic(network: Roads([{network}]), demand: Trips([(1, 2, 9)])))", 32
    )
    model = PPO("MlpPolicy", env, gamma=1, n_steps=32, batch_size=256, seed=1, device="cpu")
    model.learn(20_000)
    policy = qmi_sim.to_policy(
        env.scenario, lambda seen: model.predict(seen, deterministic=True)[0]
    )
    assert qmi_sim.mean_return(env.scenario, policy) == pytest.approx(-10)
