"""Any warning fails a test, so the libraries' own checks must pass without one."""

import pickle

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import qmi_sim

CASES = [
    ("ring", "estimate"),
    ("ring", "crowd"),
    ("sis", [0.4, 0.6]),
    ("sis", "crowd"),
    ("sioux-falls", "estimate"),
    ("braess", "estimate"),
    ("beach-bar-episode", "estimate"),
    ("sis-episode", "crowd"),
    ("sis-episode", np.full((51, 2), 0.5)),
    ("equilibrium-price", "estimate"),
]


@pytest.mark.parametrize(("scenario", "mean_field"), CASES)
def test_gymnasiums_check(scenario, mean_field):
    check_env(qmi_sim.gym_env(scenario, mean_field))


@pytest.mark.parametrize(("scenario", "mean_field"), [*CASES, ("predator-prey", "crowd")])
def test_pettingzoos_checks(scenario, mean_field):
    def make():
        return qmi_sim.parallel_env(scenario, agents=3, mean_field=mean_field, episode_steps=20)

    parallel_api_test(make(), num_cycles=50)
    parallel_seed_test(make)


def play(env, seed, steps=50):
    state, _ = env.reset(seed=seed)
    trail = []
    for _ in range(steps):
        mu = env.mean_field
        after, reward, _, truncated, info = env.step(2)
        trail.append((state, reward, mu, info["replaced"]))
        state = after
        if truncated:
            assert env.reset()[0] == after
    return trail


@pytest.mark.parametrize("mean_field", ["estimate", "crowd", [0.2, 0.3, 0.5]])
def test_the_agent_is_paid_by_the_mean_field_that_it_chose(corridor, mean_field):
    env = qmi_sim.gym_env(corridor, mean_field, episode_steps=7, update_every=10)
    trail = play(env, seed=1)
    for state, reward, mu, was_replaced in trail:
        assert was_replaced == (state == 2)
        assert round(reward - 10 * state + 30 * mu[state], 9) in ([-1, 0] if state == 2 else [1])
    has_moved = not np.array_equal(trail[0][2], trail[-1][2])
    assert has_moved == isinstance(mean_field, str)


def test_the_estimate_is_the_average_of_the_agents_own_visits(corridor):
    env = qmi_sim.gym_env(corridor, update_every=10)
    states = [state for state, *_ in play(env, seed=1, steps=21)][1:]
    first, second = (np.bincount(part, minlength=3) / 10 for part in (states[:10], states[10:]))
    assert env.mean_field == pytest.approx(first / 3 + 2 * second / 3)


def test_the_average_policy_is_the_share_of_the_agents_choices():
    env = qmi_sim.parallel_env("left-right", agents=8, update_every=5)
    env.reset(seed=1)
    for _ in range(30):
        env.step({name: int(number < 2) for number, name in enumerate(env.agents)})
    assert env.mean_field @ env.average_policy == pytest.approx([0.75, 0.25], abs=0.01)


def test_a_seed_repeats_everything_and_another_does_not():
    env = qmi_sim.gym_env("beach-bar", update_every=10)
    first, other, again = ([step[:2] for step in play(env, seed)] for seed in (1, 2, 1))
    assert first == again != other


def test_a_pickled_environment_is_a_new_one_with_the_same_arguments():
    env = qmi_sim.gym_env("beach-bar", "crowd", update_every=10)
    first = [step[:2] for step in play(env, seed=1)]
    assert [step[:2] for step in play(pickle.loads(pickle.dumps(env)), seed=1)] == first
    many = qmi_sim.parallel_env("beach-bar", agents=9)
    assert pickle.loads(pickle.dumps(many)).reset(seed=1)[0] == many.reset(seed=1)[0]


def test_masks_show_the_legal_actions(corridor):
    env = qmi_sim.parallel_env(corridor, agents=20)
    states, infos = env.reset(seed=1)
    for name in env.agents:
        assert np.array_equal(infos[name]["action_mask"], corridor.legal[states[name]])
    after, _, _, _, infos = env.step(dict.fromkeys(env.agents, 0))
    for name in env.agents:
        assert infos[name]["replaced"] == (states[name] == 0)
        assert states[name] == 0 or after[name] == states[name] - 1
    single = qmi_sim.gym_env(corridor)
    state, _ = single.reset(seed=3)
    assert np.array_equal(single.action_masks(), corridor.legal[state])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qmi_sim.gym_env("sis", "census"), '"estimate", "crowd" or an array'),
        (lambda: qmi_sim.gym_env("sis", [0.5, 0.6]), "sum to 1"),
        (lambda: qmi_sim.gym_env("sis", [1.0]), "shape"),
        (lambda: qmi_sim.gym_env("sis").step(2), "from 0 to 1"),
        (lambda: qmi_sim.gym_env("predator-prey"), "use `parallel_env`"),
        (lambda: qmi_sim.gym_env("equilibrium-price", np.full((5, 4), 0.25)), "reads `nu`"),
        (lambda: qmi_sim.parallel_env("sis", agents=0), "`agents`"),
        (lambda: qmi_sim.parallel_env("sis").step({}), "call `reset`"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(qmi_sim.InputError, match=words):
        call()
