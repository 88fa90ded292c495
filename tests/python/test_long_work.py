"""Progress, Ctrl-C and the GIL. Each piece of work here would take long, and is stopped."""

import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import qmi_sim

ENDLESS = {"learner.iterations": 10**7}
HARD = "(game: Ring(cells: 3000, speeds: 50), policy: Greedy)"


def slow_episode():
    """Its function is quick until the scenario has been checked."""
    pause = [0.0]
    game = qmi_sim.Game(
        lambda _, mu: time.sleep(pause[0]) or -mu[:, None], [np.eye(2)] * 2, horizon=1000
    )
    scenario = qmi_sim.Scenario(game)
    pause[0] = 0.001
    return scenario


def press_ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    "work",
    [
        lambda watch: qmi_sim.run("ring", set=ENDLESS, progress=watch),
        lambda watch: qmi_sim.solve(HARD, progress=watch),
        lambda watch: qmi_sim.judge(HARD, np.full((3000, 50), 0.02), progress=watch),
        lambda watch: qmi_sim.judge(slow_episode(), np.full((1001, 2, 2), 0.5), progress=watch),
        lambda watch: qmi_sim.sweep("ring", set=ENDLESS, progress=watch),
        lambda watch: qmi_sim.Simulation("ring", set=ENDLESS).finish(watch),
    ],
)
def test_python_runs_meanwhile_and_ctrl_c_ends_the_work(work):
    with pytest.raises(KeyboardInterrupt):
        work(press_ctrl_c)
    for thread in threading.enumerate():
        if thread.name == "qmi":
            thread.join(60)
            assert not thread.is_alive()


def test_a_watcher_is_told_how_far_the_run_is():
    reports = []

    def watch(share, activity):
        if share:
            reports.append((share, activity))
            if share > reports[0][0]:
                press_ctrl_c()

    with pytest.raises(KeyboardInterrupt):
        qmi_sim.run("ring", set=ENDLESS, progress=watch)
    assert 0 < reports[-1][0] < 1 and reports[-1][1].startswith("learning, iteration")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_and_a_real_signal_ends_the_program():
    screen, terminal = os.openpty()
    program = f"import qmi_sim; qmi_sim.run('ring', set={ENDLESS})"
    with subprocess.Popen([sys.executable, "-c", program], stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"] learning, iteration" not in shown:
                shown += os.read(screen, 1000)
        finally:
            process.send_signal(signal.SIGINT)
    os.close(screen)
    assert process.returncode == -signal.SIGINT


def test_a_log_gets_no_bar(capsys):
    timer = threading.Timer(0.6, press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        qmi_sim.run("ring", set=ENDLESS)
    assert capsys.readouterr().err == ""


def test_a_games_function_may_call_the_package():
    def reward(mu):
        assert qmi_sim.Scenario("left-right").legal.all()
        return np.zeros((2, 2)) - mu[:, None]

    assert qmi_sim.solve(qmi_sim.Game(reward, np.full((2, 2, 2), 0.5))).verdict == "pass"
