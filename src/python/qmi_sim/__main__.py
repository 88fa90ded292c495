"""The `qmi` command, which is also `python -m qmi_sim`."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself, to leave a checkpoint.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["qmi", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
