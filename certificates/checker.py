"""Launch the checker in ``standalone/``: ``python -I -S checker.py CERTIFICATE``."""

import importlib
import os
import signal
import sys

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback.
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))
    sys.exit(importlib.import_module("standalone.main").main(sys.argv[1:]))
