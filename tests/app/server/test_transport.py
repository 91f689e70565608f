from unittest.mock import Mock

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from app.server.transport import Transport


def test_a_new_child_joins_the_batch_when_another_visitor_causes_the_action():
    """As in a room. A child that came later would miss the changes that were made to it."""
    document, column, context = Document(), pn.Column(), Mock()
    document.add_root(model := column.get_root(document))
    document._session_context = lambda: context
    context.server_context.application_context.io_loop.add_callback = lambda run, *rest: run(*rest)
    context.session._subscribed_connections = [connection := Mock()]

    with set_curdoc(Document()):
        Transport(document)(lambda: column.append(pn.Spacer()), 0)
        (next_tick,) = document.session_callbacks
        next_tick.callback()

    assert len(model.children) == 1
    connection.protocol.create.assert_called_once()
    _, changes = connection.protocol.create.call_args.args
    assert (model, "children") in [(change.model, change.attr) for change in changes]
