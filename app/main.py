"""Run once for each visitor by `panel serve app`."""

import sys
from pathlib import Path

import panel as pn

from bftcore.files import app_module

# No relative imports here: they would load the dashboard again, under the random name that Bokeh
# gives this folder.
folder = Path(__file__).parent
pages = app_module("pages", folder)

if "--own-process" in sys.argv:  # from `bft serve`
    app_module("server.process", folder).note_visitor()
# A warm-up has no server and no visitor, and needs only the imports.
if pn.state.curdoc and pn.state.curdoc.session_context.server_context:
    pages.serve()
