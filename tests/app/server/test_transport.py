from unittest.mock import Mock

import panel as pn
from bokeh.document import Document
from bokeh.models import Column, Spacer
from panel.io.state import set_curdoc

from app.server.transport import Transport


def sent_for(document, action):
    """The model and the attribute of each change in the one message that the action sends."""
    context = Mock()
    document._session_context = lambda: context
    context.server_context.application_context.io_loop.add_callback = lambda run, *rest: run(*rest)
    context.session._subscribed_connections = [connection := Mock()]

    with set_curdoc(Document()):
        Transport(document)(action, 0)
        (next_tick,) = document.session_callbacks
        next_tick.callback()

    connection.protocol.create.assert_called_once()
    _, changes = connection.protocol.create.call_args.args
    return [(change.model, change.attr) for change in changes]


def test_a_new_child_joins_the_batch_when_another_visitor_causes_the_action():
    """As in a room. A child that came later would miss the changes that were made to it."""
    document, column = Document(), pn.Column()
    document.add_root(model := column.get_root(document))
    assert (model, "children") in sent_for(document, lambda: column.append(pn.Spacer()))
    assert len(model.children) == 1


def test_a_discarded_models_changes_are_sent_only_if_the_browser_had_it():
    document, old, passing = Document(), Spacer(name="old"), Spacer(name="passing")
    document.add_root(root := Column(children=[old]))

    def replace_twice():
        for each, successor in ((old, passing), (passing, Spacer())):
            each.name = None
            root.children = [successor]

    assert set(sent_for(document, replace_twice)) == {(old, "name"), (root, "children")}
