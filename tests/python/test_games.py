import pickle

import numpy as np
import pytest

import qmi_sim
from qmi_sim import Game

GO_THERE = np.broadcast_to(np.eye(3), (3, 3, 3))
PAYOFFS = np.array([[0, -1, 2], [4, 0, -2], [-3, 6, 0]])
SHORT = {"learner.iterations": 300, "learner.steps": 5000, "crowd.vehicles": 2000}


def sis_moves(mu):
    caught = 0.81 * mu[1]
    return [[[1 - caught, caught], [1, 0]], [[0.3, 0.7], [0.3, 0.7]]]


def sis(transitions=sis_moves, **options):
    return Game([[0, -0.5], [-1, -1.5]], transitions, states=["S", "I"], **options)


def test_a_game_of_arrays_has_its_known_equilibrium_and_pickles():
    game = Game(np.zeros((3, 3)), GO_THERE, interaction=PAYOFFS)
    solution = qmi_sim.solve(pickle.loads(pickle.dumps(qmi_sim.Scenario(game))), ["policy=Greedy"])
    assert solution.equilibrium == pytest.approx(np.array([26, 20, 31]) / 77, abs=1e-4)


def test_a_kernel_that_reads_the_population_has_its_known_equilibrium():
    solution = qmi_sim.solve(sis(), set={"policy": "Greedy", "discount": 0.9})
    assert solution.equilibrium[1] == pytest.approx(0.507545, abs=1e-4)
    assert solution.policy[0, 0] == pytest.approx(0.752089, abs=1e-4)


@pytest.mark.parametrize("feedback", ["Estimate", "Live"])
def test_functions_are_called_for_populations_and_not_for_steps(feedback):
    calls = []

    def counted(function):
        return lambda mu: calls.append(mu) or function(mu)

    game = Game(counted(lambda _: [[0, -0.5], [-1, -1.5]]), counted(sis_moves), states=2, actions=2)
    result = qmi_sim.run(game, set=SHORT | {"learner.feedback": feedback, "crowd.ticks": 5})
    assert result.verdict == "pass"
    assert 300 < len(calls) < 300 * 5000 / 50


def test_the_default_policy_follows_the_scale_of_the_rewards():
    small, large = (
        qmi_sim.solve(Game(np.zeros((3, 3)), GO_THERE, interaction=scale * PAYOFFS))
        for scale in (1e-3, 1e3)
    )
    assert small.policy == pytest.approx(large.policy, abs=1e-6)


def test_what_is_not_legal_is_never_read():
    legal = ~np.eye(3, dtype=bool)
    moves = np.where(legal[:, :, None], GO_THERE, np.nan)
    game = Game(lambda mu: np.where(legal, -mu, np.nan), moves, legal=legal, actions=list("abc"))
    result = qmi_sim.run(game, set=SHORT)
    assert result.verdict == "pass" and not result.policy.diagonal().any()
    assert qmi_sim.Scenario(game).action_names[1].tolist() == ["a", "", "c"]


def test_an_array_need_not_be_aligned():
    reward = np.frombuffer(b"." + PAYOFFS.astype(float).tobytes(), offset=1).reshape(3, 3)
    assert not reward.flags.aligned
    own, due = (qmi_sim.solve(Game(table, GO_THERE)) for table in (lambda _: reward, PAYOFFS))
    assert np.array_equal(own.policy, due.policy)


def test_a_support_changes_no_answer():
    support = np.array(sis_moves([0.5, 0.5])) > 0
    assert qmi_sim.solve(sis(support=support)).policy == pytest.approx(qmi_sim.solve(sis()).policy)


@pytest.mark.parametrize("work", [qmi_sim.run, qmi_sim.solve, qmi_sim.sweep])
@pytest.mark.parametrize("sound_calls", [0, 5, 30])
def test_an_exception_in_a_function_comes_back_as_it_is(work, sound_calls):
    left = [np.inf]

    def moves(mu):
        left[0] -= 1
        if left[0] < 0:
            raise LookupError("my own fault")
        return sis_moves(mu)

    scenario = qmi_sim.Scenario(sis(moves))
    left[0] = sound_calls
    with pytest.raises(LookupError, match="my own fault"):
        work(scenario)
    left[0] = np.inf
    assert qmi_sim.solve(scenario).verdict == "pass"


@pytest.mark.parametrize(
    ("game", "words"),
    [
        (lambda: Game(np.zeros((2, 3)), GO_THERE), r"`reward` must have the shape \(3, 3\)"),
        (lambda: Game(lambda mu: mu, GO_THERE), r"must return the shape \(3, 3\), not \(3,\)"),
        (lambda: Game(lambda mu: None, GO_THERE), "must be an array of numbers"),
        (lambda: Game(sis_moves, sis_moves), "give `states`"),
        (lambda: Game(np.zeros((3, 3)), 0.9 * GO_THERE), "sum to 0.9, not 1"),
        (lambda: Game(np.zeros((3, 3)), 4 * GO_THERE - 1), "the probability -1"),
        (lambda: Game(np.full((3, 3), np.inf), GO_THERE), "reward of action `0` in state `0`"),
        (lambda: Game(np.zeros((3, 3)), GO_THERE, legal=np.zeros((3, 3))), "no legal action"),
        (lambda: Game(np.zeros((3, 3)), GO_THERE, states=list("aab")), "none twice"),
        (lambda: Game(np.zeros((3, 3)), GO_THERE, horizon=2, start=[0, 0, 0]), "any weight"),
        (lambda: Game(np.zeros((3, 3, 3)), GO_THERE, horizon=3), r"or \(4, 3, 3\)"),
        (lambda: Game(np.zeros((3, 3)), [GO_THERE, 2 * GO_THERE], horizon=2), "time 1 sum to 2"),
        (lambda: Game(np.zeros((3, 3)), np.nan * GO_THERE), "the probability NaN"),
        (lambda: Game(sis_moves, sis_moves, states=10**9, actions=2), "to 2000000"),
        (lambda: sis(support=np.broadcast_to(np.eye(2), (2, 2, 2))), "outside `support`"),
        (lambda: qmi_sim.Scenario(sis(), set={"learner.method": "SemiSgd"}), "on every step"),
    ],
)
def test_a_faulty_game_is_refused_with_its_cause(game, words):
    with pytest.raises(qmi_sim.InputError, match=words):
        qmi_sim.solve(game())


def test_a_game_with_dense_transitions_and_rewards_is_solved():
    random, count = np.random.default_rng(1), 120
    moves = random.random((count, 3, count)) ** 8
    moves /= moves.sum(axis=2, keepdims=True)
    rewards = random.random((count, 3))
    found = qmi_sim.solve(qmi_sim.Game(lambda mu: rewards - count * mu[:, None], moves))
    chain = np.einsum("sa,sat->st", found.policy, moves)
    assert found.verdict == "pass"
    assert found.equilibrium @ chain == pytest.approx(found.equilibrium, abs=1e-8)
