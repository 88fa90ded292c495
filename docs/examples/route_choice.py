"""A fleet of 200 outside agents learns its routes among a city's commuters."""

import numpy as np

import qmi_sim

AGENTS, ROUTES, DAYS = 200, 6, 1000

env = qmi_sim.route_env("grid-city", AGENTS, "Pooled", routes=ROUTES, days=DAYS)
random, each = np.random.default_rng(1), np.arange(AGENTS)
values = np.zeros((AGENTS, ROUTES))  # no route has been driven, so each looks free
for day in range(DAYS):
    env.reset()
    explores = random.random(AGENTS) < 0.3 * (1 - day / (DAYS - 1)) ** 2
    chosen = np.where(explores, random.integers(ROUTES, size=AGENTS), values.argmax(axis=1))
    rewards = env.step(dict(zip(env.agents, chosen, strict=True)))[1]
    values[each, chosen] += 0.5 * (np.array([*rewards.values()]) - values[each, chosen])

result = env.finish()
print(result)
