def test_draws_play_in_the_browser_alone_and_rest_for_reduced_motion(visitor):
    def shown():
        return visitor.model("density-draw", "indices.ones()")

    visitor.press("Clear")
    visitor.until(lambda: len(visitor.column("points", "x")) == 0)
    visitor.choose("Doubt", "Draws")
    visitor.until(lambda: len(visitor.column("density-draws", "x")) == 12)
    seen = set()

    def has_played(count):
        seen.update(shown())
        return len(seen) >= count

    visitor.until(lambda: has_played(2))
    visitor.page.evaluate("""() => {
        const send = WebSocket.prototype.send;
        window.sent = [];
        WebSocket.prototype.send = function (text) { sent.push(text); send.call(this, text); };
    }""")
    visitor.until(lambda: has_played(5))
    assert not [text for text in visitor.page.evaluate("sent") if "indices" in str(text)]
    visitor.press("Pause")
    visitor.until(lambda: visitor.page.evaluate("window.pausedAt"))
    rows = set()
    for _ in range(3):
        timer = visitor.model("density-draw", "filter.timer")
        visitor.until(lambda old=timer: visitor.model("density-draw", "filter.timer") != old)
        rows.update(shown())
    assert len(rows) == 1
    visitor.page.emulate_media(reduced_motion="reduce")
    visitor.until(lambda: visitor.model("density-draw", "filter.timer") is None)
    assert shown() == [0]
