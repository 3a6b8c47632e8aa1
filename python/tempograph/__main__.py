"""The `tempograph` command."""

import signal
import sys

from . import _command, _native


def main() -> None:
    """Runs the command line, and ends the process."""
    # Python's handler would only note Ctrl-C for later, and Python does not run again.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _command.locate()
    _native.run_and_exit(["tempograph", *sys.argv[1:]])


if __name__ == "__main__":
    main()
