"""`python -m chemosweep`."""

import sys

from chemosweep.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
