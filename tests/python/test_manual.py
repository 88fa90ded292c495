import re
import runpy
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_qmi_in_numpy_passes(capsys):
    runpy.run_path(str(DOCS / "examples/qmi_in_numpy.py"))
    assert re.findall(r"^Scenario: (\w+)$", capsys.readouterr().out, re.M) == ["pass", "pass"]


def test_a_hundred_independent_learners_pass():
    result = runpy.run_path(str(DOCS / "examples/independent_learners.py"))["result"]
    assert (result.verdict, result.summary["vehicles"]) == ("pass", 100)


def test_a_fleet_learns_its_routes_among_commuters():
    result = runpy.run_path(str(DOCS / "examples/route_choice.py"))["result"]
    assert result.verdict == "pass"


def test_the_manuals_programs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    programs = re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.S)
    light = [program for program in programs if not re.search("from (mfglib|dask)", program)]
    assert len(light) >= 4
    names = {}
    for program in light:
        exec(program, names)


def test_numpy_is_the_only_package_that_is_needed():
    program = (
        "import sys, numpy; sys.modules['gymnasium'] = None;"
        "before = set(sys.modules); import qmi_sim; qmi_sim.solve('sis');"
        "new = {name.split('.')[0] for name in set(sys.modules) - before};"
        "print(*sorted(new - sys.stdlib_module_names - {'numpy'}))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"qmi_sim"]
