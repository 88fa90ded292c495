import pickle
import re
from pathlib import Path

import mfglib.alg  # noqa: F401 (its scorer cannot be imported first)
import numpy as np
import pytest
import torch
from mfglib.env import Environment
from mfglib.scoring import exploitability_score
from mfglib.utils import mean_field_from_policy

import qmi_sim

#: No more than the best of its fictitious play, mirror descent and prior descent after 100
#: iterations, and no less than the resolution of its scorer.
BEST = {
    "beach_bar": 1.7e-3,
    "building_evacuation": 9.3e-4,
    "conservative_treasure_hunting": 1e-6,
    "crowd_motion": 2.2e-3,
    "equilibrium_price": 1e-6,
    "left_right": 1e-6,
    "linear_quadratic": 1e-6,
    "random_linear": 0.447,
    "rock_paper_scissors": 0.0144,
    "susceptible_infected": 0.247,
}


def shaped(environment, policy):
    return torch.tensor(policy).float().reshape(environment.T + 1, *environment.S, *environment.A)


def score(environment, policy):
    return exploitability_score(environment, shaped(environment, policy))


def assert_judged_alike(environment):
    scenario = qmi_sim.from_mfglib(environment)
    *rows, actions = scenario.legal.shape
    policy = shaped(environment, np.random.default_rng(1).dirichlet(np.ones(actions), rows))
    ruling = qmi_sim.judge(scenario, policy)
    due = exploitability_score(environment, policy)
    assert ruling.exploitability == pytest.approx(due, rel=2e-5, abs=2e-5)
    flows = mean_field_from_policy(policy, env=environment).reshape(*rows, actions)
    assert ruling.induced == pytest.approx(flows.sum(dim=-1).numpy(), abs=1e-5)


@pytest.mark.parametrize("name", BEST)
def test_judge_agrees_with_its_scorer_on_a_random_policy(name):
    assert_judged_alike(getattr(Environment, name)())


@pytest.mark.parametrize("name", BEST)
def test_solve_matches_its_best_algorithm(name):
    environment = getattr(Environment, name)()
    assert score(environment, qmi_sim.solve(qmi_sim.from_mfglib(environment)).policy) <= BEST[name]


def test_the_learner_leaves_a_twentieth_of_the_uniform_policys_exploitability():
    environment = Environment.random_linear(T=2, n=4, seed=3)
    scenario = pickle.loads(pickle.dumps(qmi_sim.from_mfglib(environment)))
    uniform = score(environment, np.full((3, 4, 4), 0.25))
    assert score(environment, qmi_sim.run(scenario).policy) < 0.05 * uniform


@pytest.mark.parametrize("horizon", [0, 2])
def test_an_environment_of_ones_own_with_several_axes(horizon):
    torch.manual_seed(1)
    pay, pull = torch.randn(3, 2, 3, 2, 2), torch.randn(3, 2, 3, 2, 3, 2, 2)

    def reward(_, t, nu):
        return pay[t] - 5 * nu

    def prob(_, t, nu):
        return (pull[t] + nu).flatten(end_dim=1).softmax(dim=0).reshape(pull[t].shape)

    start = torch.arange(6.0).reshape(2, 3) / 15
    sizes = {"T": horizon, "S": (2, 3), "A": (2, 2), "r_max": 9.0}
    assert_judged_alike(Environment(mu0=start, reward_fn=reward, transition_fn=prob, **sizes))


def test_the_manuals_program():
    manual = (Path(__file__).parents[3] / "docs/python.md").read_text()
    (program,) = (
        one for one in re.findall(r"```python\n(.*?)```", manual, re.S) if "mfglib" in one
    )
    names = {}
    exec(program, names)
    assert exploitability_score(names["environment"], names["policy"]) < 1e-5
