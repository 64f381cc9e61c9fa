"""``python -m bbranching``."""

import sys

from bbranching.cli import main

if __name__ == "__main__":
    sys.exit(main())
