import pytest

import qmi_sim


@pytest.fixture(scope="session")
def ring():
    """A run that takes a few hundredths of a second."""
    return qmi_sim.Scenario(
        "(game: Ring(cells: 6, speeds: 3), learner: (iterations: 8, steps: 50000),"
        " crowd: (vehicles: 2000, ticks: 10))"
    )


@pytest.fixture(scope="session")
def corridor():
    """The first action is not legal in the first state, nor the last in the last."""
    return qmi_sim.Scenario("""(game: Custom(
        states: Line(3), actions: Values([-1, 0, 1]), legal: "s + a >= 0 and s + a <= 2",
        reward: "10 * s + a - 30 * mu", transitions: [(to: "s + a")]))""")
