"""`python -m emgkit`, for where the `emgkit` command is not on the path."""

from .cli import main

raise SystemExit(main())
