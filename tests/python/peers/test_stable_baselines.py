import re
import runpy
from pathlib import Path

import pytest
from stable_baselines3.common.env_checker import check_env

import qmi_sim


@pytest.mark.parametrize("scenario", ["ring", "sioux-falls", "sis-episode"])
def test_its_own_check_of_an_environment(scenario):
    check_env(qmi_sim.gym_env(scenario))


def test_the_example_gets_its_verdicts_and_on_average_beats_acting_at_random(capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "docs/examples/stable_baselines.py"))
    printed = capsys.readouterr().out
    print(printed)
    assert len(re.findall("^Beach bar: (pass|fail)$", printed, re.M)) == 2
    own, untrained = re.findall(r"exploitability +(\S+) .*untrained (\S+)\)", printed)[1]
    assert float(own) < float(untrained)
