// Keeps the page in step with the tree that app/ui/region.py sends, and sends back what the user does.

// Bytes of a file in one message: well below the 20 MB at which the server hangs up.
const PIECE = 4_000_000;
// Milliseconds after which an unanswered message counts as lost.
const PATIENCE = 3000;

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function render({ model }) {
  let shown = JSON.parse(model.shown);
  let sent = shown.answered;
  let sentAt = 0;
  let waiting = null;
  let sendPiece = null;
  const busy = () => shown.answered < sent && Date.now() - sentAt < PATIENCE;

  function post(message) {
    sentAt = Date.now();
    model.send_msg({ ...message, number: ++sent });
  }

  function flush() {
    if (waiting) post(waiting);
    waiting = null;
  }

  // A drag sends only its newest value, and only once the server has answered the one before.
  function send(key, value, { replaceable = false } = {}) {
    if (waiting?.key === key) waiting = null;
    flush();
    if (replaceable && busy()) waiting = { key, value };
    else post({ key, value });
  }

  function upload(file, send) {
    sendPiece = async (offset) => {
      const about = { name: file.name, size: file.size, offset };
      if (file.size > model.file_limit) return send(about);
      const reading = file.slice(offset, offset + PIECE).arrayBuffer();
      send(await reading.then((piece) => ({ ...about, piece }), () => about));
    };
    sendPiece(0);
  }

  function patch(view, node) {
    view ??= MAKERS[node.kind](node, (...args) => send(node.key, ...args), upload);
    const { children, value, ...properties } = node;
    const described = JSON.stringify(properties);
    if (described !== view.described) view.update?.(node);
    // While an edit is on its way, the server's values are older than the user's.
    if (!view.described || !busy()) view.show?.(value);
    view.described = described;
    if (view.slot) {
      const old = view.children ?? new Map();
      const counts = {};
      view.children = new Map();
      for (const child of children) {
        // A widget without an id has no action, and goes by its place among those of its kind.
        const name = child.kind + (child.key ?? (counts[child.kind] = (counts[child.kind] ?? 0) + 1));
        view.children.set(name, patch(old.get(name), child));
      }
      for (const [name, child] of old) if (!view.children.has(name)) child.el.remove();
      [...view.children.values()].forEach(({ el }, place) => {
        if (view.slot.children[place] !== el) view.slot.insertBefore(el, view.slot.children[place]);
      });
    }
    return view;
  }

  const root = patch(null, shown.tree);
  model.on("shown", () => {
    shown = JSON.parse(model.shown);
    if (!busy()) flush();
    patch(root, shown.tree);
  });
  model.on("msg:custom", (message) => {
    if ("offset" in message) sendPiece(message.offset);
    else if ("content" in message) save(message.name, message.content);
    else if (!keep(message.keep)) model.send_msg({ cannot_keep: true });
  });
  if (model.recovers) {
    if (kept()) model.send_msg({ restore: kept() });
    reloadWhenBack(Bokeh.documents[0]);
  }
  return root.el;
}
