"""`python -m wavedamp` is the `wavedamp` command."""

import sys

from wavedamp.cli.main import main

sys.exit(main())
