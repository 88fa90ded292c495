"""Trains PPO with one network for a whole crowd, and draws its exploitability as it learns."""

import sys

import numpy as np
import torch
from matplotlib import pyplot
from stable_baselines3 import PPO

import qmi_sim

ROUNDS, AGENTS, STEPS = 30, 512, 32


def learning_curve(name: str, seed: int) -> list[float]:
    """After each round: the exploitability, as a share of the uniform policy's."""
    game = qmi_sim.Scenario(name)
    uniform = qmi_sim.exploitability(game, game.legal / game.legal.sum(-1, keepdims=True))
    env = qmi_sim.sb3_env(game, AGENTS, "crowd", observe="features", set={"crowd.vehicles": AGENTS})
    curve = []
    settings = {"n_steps": STEPS, "batch_size": 1024, "n_epochs": 2, "ent_coef": 0.03}
    settings["learning_rate"] = lambda _: 1e-3 * (1 - len(curve) / ROUNDS) ** 2
    model = PPO("MlpPolicy", env, gamma=game.discount, seed=seed, device="cpu", **settings)

    def chances(seen: np.ndarray) -> torch.Tensor:
        return model.policy.get_distribution(torch.as_tensor(seen)).distribution.probs

    for _ in range(ROUNDS):
        model.learn(AGENTS * STEPS, reset_num_timesteps=False)
        policy = qmi_sim.to_policy(game, chances, "features")
        curve.append(qmi_sim.exploitability(game, policy) / uniform)
    print(f"{name}: {curve[-1]:.1%} of the uniform policy's exploitability")
    return curve


torch.set_num_threads(1)
curves = {}
for name in ("left-right", "beach-bar-episode"):
    curves[name] = learning_curve(name, seed=int(sys.argv[1]) if sys.argv[1:] else 1)
    pyplot.semilogy(AGENTS * STEPS * np.arange(1, ROUNDS + 1), curves[name], label=name)
pyplot.gca().set(xlabel="agent-steps", ylabel="exploitability, as a share of uniform's")
pyplot.legend()
pyplot.savefig("exploitability.png")
