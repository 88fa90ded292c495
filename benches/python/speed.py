"""The cost of using the simulator from Python, in CPU time on one thread."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import qmi_sim

AGENTS = 10_000
REPEATS = 5


def agent_steps_a_second(scenario: str) -> float:
    """Over a whole training, with actions at random, drawn beforehand."""
    simulation = qmi_sim.Simulation(scenario, AGENTS, set={"learner.iterations": 20}, threads=1)
    counts = simulation.scenario.legal.sum(axis=-1)
    draws = np.random.default_rng(1).integers(counts.min(), size=(64, AGENTS))
    steps, start = 0, time.process_time()
    while simulation.is_training:
        simulation.act(draws[steps % len(draws)])
        steps += 1
    return steps * AGENTS / (time.process_time() - start)


def environment_speeds(scenario: str) -> tuple[float, float]:
    """The agent-steps a second of `gym_env`, and of `vector_env` with 1,024 agents."""
    one, many = qmi_sim.gym_env(scenario), qmi_sim.vector_env(scenario, 1024)
    draws = np.random.default_rng(1).integers(one.scenario.legal.sum(-1).min(), size=(5000, 1024))
    one.reset(seed=1)
    many.reset(seed=1)
    start = time.process_time()
    for actions in draws:
        if any(one.step(actions[0])[2:4]):
            one.reset()
    half_way = time.process_time()
    for actions in draws:
        many.step(actions)
    return len(draws) / (half_way - start), draws.size / (time.process_time() - half_way)


def command_seconds(command: list[str], *arguments: str) -> float:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = spent()
    subprocess.run([*command, *arguments], check=True, capture_output=True)
    return spent() - start


def run_against_command(scenario: str, command: list[str]) -> tuple[float, float]:
    """Both write the folder. What the command takes to start is not counted."""
    ours, theirs = [], []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            qmi_sim.run(scenario, threads=1).save(Path(folder, "python"))
            ours.append(time.process_time() - start)
            whole = command_seconds(command, "run", scenario, "--threads=1", f"--out={folder}/qmi")
            theirs.append(whole - command_seconds(command, "--version"))
    return float(np.median(ours)), float(np.median(theirs))


def main() -> None:
    """An argument names another `qmi` to compare with than the package's own."""
    for scenario in ("ring", "sioux-falls", "four-rooms", "crowd-motion"):
        speed = agent_steps_a_second(scenario)
        print(f"{scenario}: {speed:.2g} agent-steps a second with {AGENTS} outside agents")
        one, many = environment_speeds(scenario)
        print(f"{scenario}: {many:.2g} through `vector_env`, {many / one:.0f} times `gym_env`'s")
    for scenario in ("ring", "sioux-falls"):
        command = sys.argv[1:] or [sys.executable, "-m", "qmi_sim"]
        ours, theirs = run_against_command(scenario, command)
        print(f"{scenario}: `run` takes {ours:.2f} s, {ours / theirs:.2f} of the command's time")


if __name__ == "__main__":
    main()
