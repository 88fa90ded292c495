"""Where episodes end and begin, what agents see, and what they are paid."""

import copy
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, parallel_api_test
from pettingzoo.utils import parallel_to_aec

import qmi_sim

# One link of 10 minutes, or four of 3.
FORK = """(game: Traffic(demand: Trips([(1, 2, 100)]), network: Roads([
    (from: 1, to: 2, time: 10), (from: 1, to: 3, time: 3), (from: 3, to: 4, time: 3),
    (from: 4, to: 5, time: 3), (from: 5, to: 2, time: 3)])))"""
STATIONARY = """(game: Custom(states: Numbered(2), actions: States, reward: "-mu",
    transitions: [(to: "a")]))"""


def episode(env, action):
    first, rewards, is_done = env.reset()[0], [], False
    while not is_done:
        _, reward, terminated, truncated, _ = env.step(action)
        rewards.append(reward)
        is_done = terminated or truncated
    return first, rewards, terminated


def test_an_episode_of_traffic_is_one_trip():
    env = qmi_sim.gym_env(FORK)
    for action, cost in [(0, 10), (1, 12), (1, 12), (0, 10)]:
        first, rewards, terminated = episode(env, action)
        assert env.scenario.state_names[first] == "from 1 to 2"
        assert (sum(rewards), terminated) == (-cost, True)


def test_in_a_vector_each_trip_ends_by_itself_and_the_next_step_begins_another():
    env = qmi_sim.vector_env(FORK, agents=2)
    departure = env.reset(seed=1)[0][0]
    steps = [env.step(np.array([0, 1])) for _ in range(6)]
    assert np.array([step[1] for step in steps]).T.tolist() == [
        [0, -10, 0, 0, -10, 0],
        [0, -3, -3, -3, -3, 0],
    ]
    assert np.argwhere([step[2] for step in steps]).tolist() == [[1, 0], [4, 0], [4, 1]]
    assert steps[2][0][0] == steps[5][0][1] == departure


def test_agents_that_have_arrived_leave_a_parallel_episode():
    env = qmi_sim.parallel_env(FORK, agents=2)
    for _ in range(3):
        env.reset()
        costs = dict.fromkeys(env.agents, 0)
        while env.agents:
            for name, reward in env.step({name: int(name[-1]) for name in env.agents})[1].items():
                costs[name] -= reward
        assert list(costs.values()) == [10, 12]


@pytest.mark.parametrize("make", [qmi_sim.vector_env, qmi_sim.parallel_env])
def test_trips_of_different_lengths_give_the_true_flows(make):
    env = make(FORK, agents=400, update_every=300)
    env.reset(seed=1)
    random = np.random.default_rng(1)
    for _ in range(910):
        if make is qmi_sim.vector_env:
            env.step(random.integers(2, size=400))
            continue
        if not env.agents:
            env.reset()
        env.step(dict(zip(env.agents, random.integers(2, size=400), strict=False)))
    masses = dict(zip(env.scenario.state_names, env.mean_field, strict=True))
    for state, share in [
        ("from 1 to 2", 1),
        ("1-2 to 2", 0.5),
        ("1-3 to 2", 0.5),
        ("5-2 to 2", 0.5),
    ]:
        assert masses[state] / masses["restart"] == pytest.approx(share, abs=0.02)


def test_a_game_with_a_start_begins_there():
    moves = np.stack([np.eye(4), np.eye(4)[[1, 2, 3, 3]]], axis=1)
    game = qmi_sim.Game(np.zeros((4, 2)), moves, start=[1, 0, 0, 0])
    env = qmi_sim.gym_env(game, episode_steps=10)
    assert [episode(env, 1)[0] for _ in range(4)] == [0] * 4
    many = qmi_sim.vector_env(game, agents=3, episode_steps=2)
    many.reset(seed=1)
    assert [many.step([1, 1, 1])[0].sum() for _ in range(4)] == [3, 6, 0, 3]


def test_seeding_every_episode_gets_a_warning():
    env = qmi_sim.gym_env(STATIONARY, episode_steps=3)
    with pytest.warns(UserWarning, match="only to the first"):
        for seed in range(7):
            env.reset(seed=seed)
            [env.step(0) for _ in range(3)]


def test_an_environment_that_was_only_copied_has_no_average_policy():
    env = qmi_sim.parallel_env("left-right", agents=4)
    assert env.average_policy.shape == (2, 2)
    copy.deepcopy(env).reset(seed=1)
    with pytest.raises(qmi_sim.InputError, match="copied"):
        env.average_policy  # noqa: B018


@pytest.mark.parametrize(
    ("game", "steps"),
    [
        ('horizon: 0, states: Numbered(1), actions: Numbered(2), reward: "-nu(a)"', 1),
        ('horizon: 1, states: Numbered(2), actions: States, reward: "-time * mu"', 2),
        ('states: Numbered(2), actions: States, reward: "-mu"', 2),
    ],
)
def test_rewards_follow_the_joint_action_just_played(game, steps):
    to = "s" if steps == 1 else "a"
    game = f'(game: Custom({game}, transitions: [(to: "{to}")]))'
    env = qmi_sim.vector_env(game, 10, "crowd", set={"crowd.vehicles": 10})
    env.reset(seed=1)
    live = {"learner.feedback": "Live", "crowd.vehicles": 10, "learner.steps": 1000}
    worlds = [qmi_sim.Simulation(game, 10, set=live | more) for more in [{}, {"crowd.ticks": 10}]]
    for first in [10, 0, 5, 2, 7]:
        actions = (np.arange(10) >= first).astype(int)
        for _ in range(steps):
            _, rewards, terminated, _, _ = env.step(actions)
            paid = [rewards[0], *(world.act(actions).rewards[0] for world in worlds)]
        assert paid == pytest.approx([-(first or 10) / 10] * 3)
        if terminated.all():
            env.reset()


@pytest.mark.parametrize("scenario", ["ring", "four-rooms", "sis-episode", "braess"])
@pytest.mark.parametrize("observe", ["features", "mean_field"])
def test_a_registered_environment_with_features_passes_gymnasiums_check(scenario, observe):
    env = gymnasium.make("qmi_sim/MeanField-v0", scenario=scenario, observe=observe)
    check_env(env.unwrapped)


def test_features_show_the_state_its_place_the_time_and_the_population():
    by_index, by_features = (
        qmi_sim.vector_env("predator-prey", 9, observe=kind) for kind in ["index", "mean_field"]
    )
    for env in (by_index, by_features):
        env.reset(seed=1)
    (times, kinds, states), seen = by_index.step([0] * 9)[0].T, by_features.step([0] * 9)[0]
    field = by_features.mean_field
    count = field.shape[-1]
    assert np.array_equal(seen[:, :count], np.eye(count)[states])
    assert len(np.unique(seen[:, count : count + 2], axis=0)) == len(set(states))
    assert seen[:, count + 2] == pytest.approx(times / by_index.scenario.horizon)
    assert np.array_equal(seen[:, count + 3 : count + 6], np.eye(3)[kinds])
    assert seen[0, count + 6 :] == pytest.approx(field[1].ravel())


def test_a_function_of_observations_becomes_a_policy(corridor):
    right = qmi_sim.to_policy(corridor, lambda states: np.full(len(states), 2))
    assert right.tolist() == [[0, 0, 1], [0, 0, 1], [0.5, 0.5, 0]]
    stay = qmi_sim.to_policy("left-right", lambda seen: seen[:, :2], "features")
    assert stay.tolist() == [[1, 0], [0, 1]]
    with pytest.raises(qmi_sim.InputError, match="an action from 0 to 1"):
        qmi_sim.to_policy("left-right", lambda seen: seen + 1)


@pytest.mark.parametrize("scenario", ["beach-bar-episode", "sis-episode", "braess", "ring"])
def test_the_return_of_a_fixed_policy_is_its_mean_return(scenario):
    ready = qmi_sim.Scenario(scenario)
    uniform = ready.legal / ready.legal.sum(axis=-1, keepdims=True)
    env = qmi_sim.vector_env(ready, 3000, "crowd", episode_steps=500, set={"crowd.vehicles": 3000})
    random = np.random.default_rng(1)
    env.reset(seed=1)

    def step():
        scores = random.random(env.action_masks().shape) * env.action_masks()
        return env.step(scores.argmax(axis=1))

    if scenario == "ring":
        returns = np.mean([step()[1] for _ in range(200)], axis=0) / (1 - ready.discount)
    elif scenario == "braess":
        steps = [step() for _ in range(450)][150:]
        returns = sum(own[1] for own in steps) / np.mean(sum(own[2] for own in steps))
    else:
        returns = sum(ready.discount**time * step()[1] for time in range(ready.horizon + 1))
    # The agents' noise is correlated through the crowd, so the bound is wider than their own.
    slack = 8 * returns.std() / 3000**0.5 + 0.005 * abs(returns.mean())
    assert returns.mean() == pytest.approx(qmi_sim.mean_return(ready, uniform), abs=slack)


@pytest.mark.parametrize("scenario", ["ring", "sis-episode", "predator-prey", "braess"])
def test_pettingzoos_check_of_turns(scenario):
    env = qmi_sim.parallel_env(
        scenario, 3, episode_steps=20, observe="features", render_mode="ansi"
    )
    with warnings.catch_warnings():
        # It also warns of matters of taste, such as the agents' names.
        warnings.simplefilter("ignore")
        api_test(parallel_to_aec(env), num_cycles=50)
    assert env.state_space.contains(env.state())
    assert sum(int(line.split(": ")[-1]) for line in env.render().splitlines()) == 3


PIGOU = """(game: Traffic(demand: Trips([(1, 2, 100)]), network: Roads([
    (from: 1, to: 2, time: 15), (from: 1, to: 2, time: 10, capacity: 100, b: 1, power: 1)])))"""


@pytest.mark.parametrize(("short", "verdict"), [(50, "pass"), (90, "fail")])
def test_commuters_pay_for_the_days_routes_and_are_judged(short, verdict):
    env = qmi_sim.route_env(PIGOU, 100, None, routes=2, days=400)
    while env.is_training:
        seen, _ = env.reset()
        rewards = env.step({name: int(number >= short) for name, number in seen.items()})[1]
    assert [rewards["commuter_0"], rewards["commuter_99"]] == pytest.approx([-10 - short / 10, -15])
    assert env.finish().verdict == verdict


@pytest.mark.parametrize("scenario", [PIGOU, "bottleneck"])
def test_other_commuters_make_up_for_the_agents_unless_they_are_fixed(scenario):
    costs = {}
    for others in ["Pooled", "Fixed"]:
        env = qmi_sim.route_env(scenario, 10, others, routes=2, days=200)
        parallel_api_test(env, num_cycles=3)
        env.reset(seed=1)
        while env.is_training:
            env.reset()
            costs[others] = -np.mean([*env.step(dict.fromkeys(env.agents, 0))[1].values()])
        assert (env.finish().verdict == "pass") == (others == "Pooled")
    assert costs["Fixed"] > 1.25 * costs["Pooled"]
