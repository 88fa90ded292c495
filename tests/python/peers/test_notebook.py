import pytest
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel(kernel_name="python3")
    yield manager, client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_cell_shows_progress_and_can_be_interrupted(kernel):
    manager, client = kernel
    bars = []

    def watch(message):
        if message["msg_type"] == "update_display_data":
            bars.append(message["content"]["data"]["text/html"])
            if len(bars) == 1:
                manager.interrupt_kernel()

    cell = "import qmi_sim; qmi_sim.run('ring', set={'learner.iterations': 10**7})"
    reply = client.execute_interactive(cell, output_hook=watch, timeout=120)
    assert reply["content"]["ename"] == "KeyboardInterrupt"
    assert bars[0].startswith("<progress value") and bars[-1] == ""


def test_a_cell_shows_the_report(kernel):
    messages = []
    cell = "import qmi_sim; qmi_sim.run('ring')"
    kernel[1].execute_interactive(cell, output_hook=messages.append, timeout=120)
    (result,) = (one for one in messages if one["msg_type"] == "execute_result")
    assert result["content"]["data"]["text/html"].startswith("<iframe")
