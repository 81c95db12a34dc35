"""Run the command as `python -m auctionbook.cli`."""

import sys

from auctionbook.cli.main import main

sys.exit(main())
