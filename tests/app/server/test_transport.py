from unittest.mock import Mock

from bokeh.document import Document
from bokeh.models import FixedTicker, LinearAxis

from app.server.private import send_held_changes


def test_changes_of_a_model_that_came_and_went_are_not_sent():
    document, axis, connection = Document(), LinearAxis(), Mock()
    document.add_root(axis)
    context = Mock(session=Mock(_subscribed_connections=[connection]))
    document._session_context = lambda: context
    document.hold("combine")
    for ticks in ([1], [2]):
        axis.ticker = FixedTicker()
        axis.ticker.ticks = ticks
    send_held_changes(document)
    events = connection.protocol.create.call_args.args[1]
    assert [event.model for event in events] == [axis, axis.ticker]
