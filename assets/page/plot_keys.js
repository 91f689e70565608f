// A plot that has the focus takes the keys in its `data-keys`, for `listen_to_keys` in app/ui/pointer.py.
{
  let [presses, messages] = [0, 0];
  const plotOf = (event) => event.composedPath().find((el) => el.dataset?.keys);

  // Only the plot's own surface takes keys, and not a button on it.
  function send(event, key) {
    const plot = plotOf(event);
    if (!plot?.dataset.keys.split(" ").includes(key) || event.composedPath()[0].matches("button")) return false;
    if (!event.repeat) presses++;
    const { model } = [...Bokeh.index.all_views()].find((view) => view.el === plot);
    model.toolbar.tags = [key, presses, ++messages];
    return true;
  }

  addEventListener(
    "keydown",
    (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (send(event, event.key?.length === 1 ? event.key.toLowerCase() : event.key)) event.preventDefault();
    },
    { capture: true },
  );
  // Whoever arrives by Tab is told the keys.
  addEventListener("keyup", (event) => event.key === "Tab" && send(event, "Focus"));
  addEventListener("pointerup", (event) => plotOf(event) && event.composedPath()[0].focus({ preventScroll: true }));
}
