"""On-policy QM iteration in NumPy, with 200 agents that share one Q table."""

import numpy as np

import qmi_sim

SHARPNESS, STEPS = 100.0, 1000
simulation = qmi_sim.Simulation(
    "(game: Ring(cells: 10, speeds: 5))",
    agents=200,
    set={
        "policy.inverse_temperature": SHARPNESS,
        "learner.backup": "Expected",
        "learner.iterations": 20,
        "learner.steps": STEPS,
    },
)
random = np.random.default_rng(1)
q = np.zeros(simulation.scenario.legal.shape)
seen = simulation.observe()

while simulation.is_training:
    # Within an outer iteration the world pays by the last one's M, which is frozen.
    m = np.zeros(len(q))
    for step in range(STEPS):
        policy = np.exp(SHARPNESS * (q - q.max(axis=1, keepdims=True)))
        policy /= policy.sum(axis=1, keepdims=True)
        states = seen.states
        actions = np.argmax(policy[states].cumsum(axis=1) > random.random((len(states), 1)), axis=1)
        seen = simulation.act(actions)

        # The same observations update both Q and M.
        later = (policy * q).sum(axis=1)[seen.states]
        errors = seen.rewards + seen.discounts * later - q[states, actions]
        np.add.at(q, (states, actions), 0.005 * errors)
        m += (np.bincount(seen.states, minlength=len(q)) / len(states) - m) / (step + 1)

assert np.allclose(m, simulation.estimate)  # The world has counted the same M.
print(simulation.finish())
print(qmi_sim.judge(simulation.scenario, policy))
