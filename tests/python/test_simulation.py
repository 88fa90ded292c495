import pickle

import numpy as np
import pytest

import qmi_sim


def test_stepping_and_looking_change_no_result(ring):
    simulation = qmi_sim.Simulation(ring)
    simulation.step()
    simulation.step_iteration()
    assert (simulation.tick, simulation.iteration) == (10, 0)
    while simulation.is_training:
        simulation.step_iteration()
        assert simulation.census.sum() == pytest.approx(1)
    result, whole = simulation.finish(), qmi_sim.run(ring)
    assert simulation.is_finished and result.summary == whole.summary
    assert np.array_equal(simulation.policy, whole.policy)


def test_planning_drivers_are_counted_by_link():
    simulation = qmi_sim.Simulation("braess")
    simulation.step_iteration()
    for shares in (simulation.census, simulation.estimate):
        assert shares.shape == (6,) and shares.sum() == pytest.approx(1)


def test_each_agent_moves_and_is_paid_by_its_own_action(corridor):
    settings = {"learner.iterations": 30, "learner.steps": 4, "learner.stabiliser": "Plain"}
    simulation = qmi_sim.Simulation(corridor, agents=500, set=settings)
    random, before, visits = np.random.default_rng(1), simulation.observe(), []
    while simulation.is_training:
        actions = np.argmax(before.masks * random.random((500, 3)), axis=1)
        mu, after = simulation.estimate, simulation.act(actions)
        assert np.array_equal(after.states, before.states + actions - 1)
        due = 10 * before.states + actions - 1 - 30 * mu[before.states]
        assert after.rewards == pytest.approx(due) and (after.discounts == 0.9).all()
        before = after
        visits.append(after.states)
    assert simulation.estimate == pytest.approx(np.bincount(np.ravel(visits[-4:])) / 2000)
    assert simulation.finish().verdict == "fail"


def test_agents_share_out_the_scenarios_steps_and_may_outnumber_its_crowd(ring):
    for agents, steps in [(10, 5000), (3000, 200)]:
        simulation, taken = qmi_sim.Simulation(ring, agents, set={"learner.iterations": 1}), 0
        while simulation.is_training:
            taken += simulation.act(np.ones(agents, dtype=np.uint8)).rewards.size
        assert taken == agents * steps


@pytest.mark.parametrize(
    ("actions", "words"),
    [
        ([1, 1], "2 actions for 3 learners"),
        ([1, 3, 1], "entry 1 of the actions"),
        ([1, 1, -1], "entry 2 of the actions"),
        ([1, 1, 2**32 + 1], "entry 2 of the actions"),
        ([1.0, 1.0, 1.0], "whole number"),
        ([[1, 1, 1]], "whole number"),
    ],
)
def test_bad_actions_are_refused_and_change_nothing(ring, corridor, actions, words):
    for scenario in (ring, corridor):
        simulation = qmi_sim.Simulation(scenario, agents=3)
        before = simulation.observe()
        with pytest.raises(qmi_sim.InputError, match=words):
            simulation.act(actions)
        assert np.array_equal(simulation.observe().states, before.states)
        with pytest.raises(qmi_sim.InputError, match="needs its actions"):
            simulation.finish()


@pytest.mark.parametrize("game", ["beach-bar", "sis-episode", "grid-city"])
def test_a_crowd_in_which_all_learn_is_stepped_and_pickled(game):
    settings = {"learner.count": "All", "crowd.vehicles": 2000, "learner.iterations": 6}
    simulation = qmi_sim.Simulation(game, set=settings)
    simulation.step_iteration()
    assert simulation.estimate.shape == simulation.census.shape or game == "sis-episode"
    result, whole = simulation.finish(), pickle.loads(pickle.dumps(qmi_sim.run(game, set=settings)))
    assert result.summary == whole.summary and np.array_equal(result.policy, whole.policy)
    assert result.summary["groups"][0]["nash_gap"]["mean"] > 0
