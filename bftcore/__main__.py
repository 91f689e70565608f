"""`python -m bftcore` is `bft`."""

from .cli import main

raise SystemExit(main())
