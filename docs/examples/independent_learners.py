"""A hundred Q-learners, each with its own table, who are the whole crowd of a game."""

import numpy as np

import qmi_sim

AGENTS, ITERATIONS, STEPS, SHARPNESS = 100, 50, 1000, 5.0

settings = {
    "policy": f"Softmax(inverse_temperature: {SHARPNESS})",
    "crowd.vehicles": AGENTS,
    "learner.feedback": "Live",
    "learner.sharing": "Independent",
    "learner.iterations": ITERATIONS,
    "learner.steps": STEPS,
}
simulation = qmi_sim.Simulation("left-right", AGENTS, set=settings)
random, each = np.random.default_rng(1), np.arange(AGENTS)
q = np.zeros((AGENTS, *simulation.scenario.legal.shape))
visits = np.zeros_like(q)
seen = simulation.observe()
while simulation.is_training:
    states = seen.states
    # The largest of values with Gumbel noise is a draw from their softmax.
    scores = SHARPNESS * q[each, states] + random.gumbel(size=seen.masks.shape)
    actions = scores.argmax(axis=1)
    seen = simulation.act(actions)
    pairs = each, states, actions
    visits[pairs] += 1
    target = seen.rewards + seen.discounts * q[each, seen.states].max(axis=1)
    q[pairs] += (target - q[pairs]) * 10 / (9 + visits[pairs])

result = simulation.finish()
print(result)
