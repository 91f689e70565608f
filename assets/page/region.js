// Keeps the page in step with the tree that app/ui/region.py sends, and sends back what the user does.

// Bytes of a file in one message: well below the 20 MB at which the server hangs up.
const PIECE = 4_000_000;

function save(name, content) {
  // Without a byte-order mark, Excel does not read a table as UTF-8.
  if (name.endsWith(".csv")) content = content.replace(/^\ufeff?/, "\ufeff");
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Any of these may replace boxes.
const CLICKED = ["button", "select", "menu", "checkbox"];

// Behind a proxy, only the browser knows it.
const address = location.origin + location.pathname;

const firstKey = (node) => node.key ?? node.children.map(firstKey).find(Boolean);

const within = (view) => [view, ...[...(view.children?.values() ?? [])].flatMap(within)];

const STYLES = new CSSStyleSheet();
STYLES.replaceSync(document.getElementById("region-styles").textContent);

globalThis.renderRegion = function ({ model, el }) {
  document.getElementById("loading")?.remove();
  el.getRootNode().adoptedStyleSheets = [STYLES];
  let shown = JSON.parse(model.shown);
  let sent = shown.answered;
  let waiting = null;
  let gestures = 0;

  function post(view, message) {
    view.awaits = ++sent;
    region.tell({ ...outbox.add(region, view.node, message, sent), number: sent, address });
    if (CLICKED.includes(message.kind) && !connection.isLost()) queue.clicked(region, sent);
  }

  // A drag sends only its newest value, and only once the server has answered the one before.
  function send(view, value, more = {}) {
    const { key, kind, label } = view.node;
    const message = { key, kind, label, value, ...more };
    view.el.dispatchEvent(new CustomEvent("used", { bubbles: true, composed: true, detail: view.node }));
    region.commit();
    if (more.gesture && waiting?.message.gesture === more.gesture) waiting = null;
    region.flush();
    if (more.gesture && shown.answered < sent) waiting = { view, message };
    else post(view, message);
  }

  // What the makers may ask of their region.
  const region = {
    // For each element with text that is not sent yet, the function that sends it.
    drafts: new Map(),
    commit(wanted = () => true) {
      for (const [el, commit] of [...region.drafts]) if (wanted(el)) commit();
    },
    flush() {
      if (waiting) post(waiting.view, waiting.message);
      waiting = null;
    },
    redraw: () => queue.redrawing(() => patch(root, shown.tree)),
    root: () => root.el,
    hasReceipts: model.has_receipts,
    tell: (message) => connection.isClosed() || model.send_msg(message),
    controls: () => within(root).filter(({ node }) => node.key),
    newGesture: () => `${sent}.${++gestures}`,
    limited: (typed) => (String(typed).length > model.typing_limit ? null : typed),
    // All pieces leave at once, so that nothing that the user does later can overtake them.
    upload(name, bytes, send) {
      const about = { name, size: bytes.byteLength, offset: 0 };
      if (about.size > model.file_limit) return send(about);
      do {
        send({ ...about, piece: bytes.slice(about.offset, about.offset + PIECE) });
      } while ((about.offset += PIECE) < about.size);
    },
    uploadFile(file, send) {
      const refuse = () => send({ name: file.name, size: file.size, offset: 0 });
      if (file.size > model.file_limit) return refuse();
      const upload = (bytes) => () => region.upload(file.name, bytes, send);
      queue.reserve(file.arrayBuffer().then(upload, () => refuse));
    },
  };

  function patch(view, node) {
    view ??= MAKERS[node.kind](node, (...args) => queue.inTurn(() => send(view, ...args)), region);
    view.node = node;
    const { children, value, ...properties } = node;
    const described = JSON.stringify(properties);
    if (described !== view.described) view.update?.(node);
    // While an edit is on its way, the server's value is older than the user's.
    if (shown.answered >= (view.awaits ?? 0) && waiting?.view !== view) view.show?.(value);
    view.described = described;
    if (view.slot) {
      const old = view.children ?? new Map();
      const counts = {};
      view.children = new Map();
      for (const child of children) {
        // Without an id it goes by the first one within it, or by its place among its kind.
        const name = child.kind + (firstKey(child) ?? (counts[child.kind] = (counts[child.kind] ?? 0) + 1));
        view.children.set(name, patch(old.get(name), child));
      }
      for (const [name, child] of old) {
        if (view.children.has(name)) continue;
        region.commit((el) => child.el.contains(el) && !el.matches(".command:focus-within"));
        region.isRemoving = true;
        child.el.remove();
        region.isRemoving = false;
      }
      [...view.children.values()].forEach(({ el }, place) => {
        if (view.slot.children[place] !== el) view.slot.insertBefore(el, view.slot.children[place]);
      });
    }
    return view;
  }

  const root = patch(null, shown.tree);
  // A move of the focus within a shadow root does not reach the document.
  root.el.addEventListener("focusin", queue.noteMove);
  model.on("shown", () => {
    shown = JSON.parse(model.shown);
    connection.carries();
    if (shown.answered >= sent) region.flush();
    region.redraw();
    queue.answered(region, shown.answered);
    outbox.answered(region, shown.answered);
  });
  // A press on a plot, or on a button in some browsers, leaves the focus in the box.
  const commitOthers = (event) => region.commit((el) => !event.composedPath().includes(el));
  document.addEventListener("pointerdown", commitOthers, { capture: true });
  model.on("msg:custom", (message) => {
    if ("pong" in message) connection.heard(message.pong);
    else if ("content" in message) save(message.name, message.content);
    else if (message.choose_picture) choosePicture(save);
    else if (!keep(message.keep)) model.send_msg({ cannot_keep: true });
  });
  if (model.recovers) {
    if (kept()) model.send_msg({ restore: kept(), address });
    connection.watch(region);
  }
  if (region.hasReceipts) outbox.join(region);
  return root.el;
};
