"""The `mbn` command, which shares the module's engine."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # The command catches Ctrl-C itself, where it has something to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["mbn", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
