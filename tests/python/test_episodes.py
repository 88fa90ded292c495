"""Games with a horizon, with `nu` and with populations."""

import csv

import numpy as np
import pytest

import qmi_sim

#: The first action is not legal at time 1, and the two populations are paid and start differently.
CORRIDOR = """(game: Custom(
    states: Line(3), actions: Values([-1, 0, 1]), horizon: 2,
    populations: {"car": 0.75, "lorry": 0.25}, start: "s == population",
    legal: "s + a >= 0 and s + a <= 2 and (time != 1 or a >= 0)",
    reward: "100 * time + 1000 * population + 10 * s + a - 30 * mu",
    transitions: [(to: "s + a")]))"""


class RandomGame:
    """Rewards and moves both read the time and the crowd's actions."""

    def __init__(self, seed, states=4, actions=3, horizon=3):
        random = np.random.default_rng(seed)
        self.pay = random.normal(size=(horizon + 1, states, actions))
        self.pull = random.normal(size=(horizon, states, actions, states))
        self.start = random.dirichlet(np.ones(states))
        self.shape, self.horizon = (horizon + 1, states, actions), horizon

    def reward(self, time, nu):
        return self.pay[time] - 3 * nu - nu.sum(axis=0)

    def transitions(self, time, nu):
        weights = np.exp(self.pull[time] - nu.sum(axis=1))
        return weights / weights.sum(axis=2, keepdims=True)

    def game(self):
        _, states, actions = self.shape
        sizes = {"states": states, "actions": actions, "horizon": self.horizon}
        return qmi_sim.Game(self.reward, self.transitions, start=self.start, reads="nu", **sizes)

    def flows(self, policy):
        flows = [self.start[:, None] * policy[0]]
        for time in range(self.horizon):
            mu = np.einsum("sa,san->n", flows[-1], self.transitions(time, flows[-1]))
            flows.append(mu[:, None] * policy[time + 1])
        return np.array(flows)

    def exploitability(self, policy):
        flows, best, earned = self.flows(policy), 0, 0
        for time in reversed(range(self.horizon + 1)):
            q = self.reward(time, flows[time])
            earned += (flows[time] * q).sum()
            if time < self.horizon:
                q = q + self.transitions(time, flows[time]) @ best
            best = q.max(axis=1)
        return self.start @ best - earned


@pytest.mark.parametrize("seed", range(3))
def test_judge_and_solve_agree_with_a_backward_induction(seed):
    own = RandomGame(seed)
    policy = np.random.default_rng(seed).dirichlet(np.ones(3), own.shape[:2])
    ruling = qmi_sim.judge(own.game(), policy)
    assert ruling.verdict == "fail"
    assert ruling.exploitability == pytest.approx(own.exploitability(policy), abs=1e-9)
    assert ruling.induced == pytest.approx(own.flows(policy).sum(axis=2))
    assert own.exploitability(qmi_sim.solve(own.game()).policy) < 1e-5


def test_solve_stops_at_a_share_of_the_uniform_policys_exploitability():
    own = RandomGame(4)
    rough = qmi_sim.solve(own.game(), gap=0.05)
    share = own.exploitability(rough.policy) / own.exploitability(np.full(own.shape, 1 / 3))
    assert rough.verdict == "pass" and 1e-4 < share <= 0.05


def test_the_learner_passes_and_asks_for_tables_and_not_for_steps():
    own, calls = RandomGame(7), []
    game = own.game()
    game.reward = lambda time, nu: calls.append(time) or own.reward(time, nu)
    result = qmi_sim.run(game)
    assert result.verdict == "pass" and result.policy.shape == own.shape
    assert own.exploitability(result.policy) < 0.05 * own.exploitability(np.full(own.shape, 1 / 3))
    assert 4 * result.summary["iterations"] <= len(calls) < result.history["samples"][-1] / 100


def test_arrays_by_time_give_what_functions_give():
    own, even = RandomGame(1), np.zeros((4, 3))
    moves = [own.transitions(time, even) for time in range(3)]
    common = {"horizon": 3, "start": own.start, "states": 4, "actions": 3}
    arrays = qmi_sim.Game(own.pay, moves, interaction=-np.eye(4), **common)
    functions = qmi_sim.Game(
        lambda t, mu: own.pay[t] - mu[:, None], lambda t, _: moves[t], **common
    )
    first, second = qmi_sim.solve(arrays), qmi_sim.solve(functions)
    assert first.equilibrium == pytest.approx(second.equilibrium, abs=1e-6)


def test_a_stationary_game_reads_the_crowds_actions():
    roads = qmi_sim.Game(lambda nu: -nu * [1, 3], np.ones((1, 2, 1)), reads="nu")
    assert qmi_sim.solve(roads).policy == pytest.approx(np.array([[0.75, 0.25]]), abs=1e-5)


def test_arrays_have_an_axis_for_the_time_and_one_for_the_population(tmp_path):
    scenario = qmi_sim.Scenario(CORRIDOR)
    assert (scenario.horizon, scenario.population_names) == (2, ["car", "lorry"])
    assert scenario.state_names == ["0", "1", "2"]
    assert scenario.legal[:, 1, 1, 0].tolist() == [True, False, True]
    solution = qmi_sim.solve(scenario)
    assert solution.equilibrium[0].tolist() == [[1, 0, 0], [0, 1, 0]]
    solution.save(tmp_path)
    with open(tmp_path / "policy.csv") as file:
        for row in csv.DictReader(file):
            layer = int(row["time"]), scenario.population_names.index(row["population"])
            place = *layer, int(row["state"]), int(row["action"]) + 1
            assert solution.policy[place] == float(row["probability"])
    assert qmi_sim.judge(scenario, solution.policy).verdict == "pass"


@pytest.mark.parametrize("feedback", ["Estimate", "Live"])
def test_outside_agents_are_paid_and_moved_in_their_own_population(feedback):
    settings = {"learner.iterations": 4, "learner.steps": 6, "learner.feedback": feedback}
    simulation = qmi_sim.Simulation(CORRIDOR, agents=101, set=settings)
    random, before = np.random.default_rng(1), simulation.observe()
    assert before.populations.tolist() == [number % 2 for number in range(101)]
    for step in range(24):
        time, actions = step % 3, np.argmax(before.masks * random.random((101, 3)), axis=1)
        field = simulation.estimate if feedback == "Estimate" else simulation.census
        mu, after = [0.75, 0.25] @ field[time], simulation.act(actions)
        due = 100 * time + 1000 * before.populations + 10 * before.states + actions - 1
        assert after.rewards == pytest.approx(due - 30 * mu[before.states])
        assert (before.times == time).all() and (after.discounts == (time < 2)).all()
        arrivals = before.states + actions - 1 if time < 2 else before.populations
        assert np.array_equal(after.states, arrivals)
        before = after
    assert not simulation.is_training


@pytest.mark.parametrize(("is_equilibrium", "verdict"), [(True, "pass"), (False, "fail")])
def test_outside_agents_get_the_verdict_of_their_policy(is_equilibrium, verdict):
    own = RandomGame(2)
    policy = qmi_sim.solve(own.game()).policy if is_equilibrium else np.full(own.shape, 1 / 3)
    settings = {"learner.iterations": 10, "learner.steps": 40}
    simulation = qmi_sim.Simulation(own.game(), agents=4000, set=settings)
    random, seen = np.random.default_rng(1), simulation.observe()
    while simulation.is_training:
        sums = policy[seen.index].cumsum(axis=1)
        seen = simulation.act(np.argmax(sums > random.random((4000, 1)), axis=1))
    result = simulation.finish()
    assert result.verdict == verdict and result.q is None
    # About 3e5 episodes count, so a share's standard error is under 0.001.
    assert result.estimate == pytest.approx(own.flows(policy).sum(axis=2), abs=0.005)


def test_an_environment_ends_its_episodes_and_pays_by_a_given_field():
    own = RandomGame(3)
    flows = own.flows(np.full(own.shape, 1 / 3))
    env = qmi_sim.gym_env(own.game(), flows)
    seen, _ = env.reset(seed=1)
    for steps in (4, 2, 4):
        for time in range(steps):
            assert seen[0] == time
            due = own.reward(time, flows[time])[seen[1], 2]
            seen, reward, has_ended, is_cut, _ = env.step(2)
            assert (reward, has_ended, is_cut) == (pytest.approx(due), time == 3, False)
        if has_ended:
            with pytest.raises(qmi_sim.InputError, match="call `reset`"):
                env.step(0)
        seen, _ = env.reset()
    assert env.mean_field == pytest.approx(flows.sum(axis=2))


def test_a_parallel_environment_names_its_agents_by_population():
    env = qmi_sim.parallel_env(CORRIDOR, agents=3)
    seen, _ = env.reset(seed=1)
    due = {"car_0": [0, 0, 0], "lorry_0": [0, 1, 1], "car_1": [0, 0, 0]}
    assert {name: one.tolist() for name, one in seen.items()} == due
