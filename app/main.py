"""Run once for each visitor by `panel serve app`."""

from .dashboard import Dashboard

Dashboard().serve()
