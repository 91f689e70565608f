"""Run once for each visitor by `panel serve app`."""

import sys
from importlib import import_module, util
from pathlib import Path

import panel as pn

# Bokeh gives this folder a random name, which `--dev` and `--warm` do not keep.
PACKAGE = "bftcore_app"
if PACKAGE not in sys.modules:
    spec = util.spec_from_file_location(PACKAGE, Path(__file__).with_name("__init__.py"))
    assert spec is not None
    sys.modules[PACKAGE] = util.module_from_spec(spec)
pages = import_module(f"{PACKAGE}.pages")

if "--own-process" in sys.argv:  # from `bft serve`
    import_module(f"{PACKAGE}.server.process").note_visitor()
# A warm-up has no server and no visitor, and needs only the imports.
if pn.state.curdoc and pn.state.curdoc.session_context.server_context:
    pages.serve()
