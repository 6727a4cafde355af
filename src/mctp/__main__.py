"""`python -m mctp` is the `mctp` command."""

import sys

from mctp._cli import main

if __name__ == "__main__":
    sys.exit(main())
