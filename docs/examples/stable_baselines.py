"""Trains PPO against its own visit estimate, and lets the referee rule on its policy."""

import numpy as np
from stable_baselines3 import PPO

import qmi_sim

env = qmi_sim.gym_env("beach-bar")
model = PPO("MlpPolicy", env, gamma=0.9, ent_coef=0.05, seed=1, device="cpu")
model.learn(total_timesteps=40_000)

states, _ = model.policy.obs_to_tensor(np.arange(env.observation_space.n))
last_policy = model.policy.get_distribution(states).distribution.probs
print(qmi_sim.judge("beach-bar", last_policy))
print(qmi_sim.judge("beach-bar", env.average_policy))
