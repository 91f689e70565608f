// One maker for each kind of widget in app/ui/widgets.py. It returns the element `el`; `update` for
// the widget's properties; `show` for its value; and `slot`, where its children go.

function make(tag, className = "", ...children) {
  const el = Object.assign(document.createElement(tag), { className });
  el.append(...children);
  return el;
}

function set(el, properties) {
  for (const [name, value] of Object.entries(properties)) if (el[name] !== value) el[name] = value;
}

function field(input, kind = "") {
  const caption = make("span", "label");
  const el = make("label", "", caption, input);
  const update = ({ label, tip, look = kind }) => {
    caption.textContent = input.ariaLabel = label;
    set(el, { title: tip, className: `field ${look}` });
  };
  return { el, update };
}

function offer(select, options, prompt) {
  const offered = JSON.stringify([prompt, options]);
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  const blank = Object.assign(new Option(prompt, ""), { hidden: true, disabled: true });
  select.replaceChildren(blank);
  for (const [label, id, group] of options) {
    if (group && select.lastChild.label !== group) select.append(Object.assign(make("optgroup"), { label: group }));
    (group ? select.lastChild : select).append(new Option(label, id));
  }
}

// Whether the text is now on the clipboard.
async function copy(text, button) {
  // The clipboard's own interface is there only on https and on localhost, and may refuse.
  if (navigator.clipboard && (await navigator.clipboard.writeText(text).then(() => true, () => false))) return true;
  const unseen = make("textarea");
  set(unseen, { value: text, readOnly: true, style: "position: fixed; top: 0; opacity: 0" });
  button.after(unseen);
  selectAll(unseen);
  const isCopied = document.execCommand("copy");
  unseen.remove();
  button.focus();
  return isCopied;
}

function selectAll(box) {
  box.focus({ preventScroll: true });
  box.setSelectionRange(0, box.value.length);
}

async function copyFrom(box, button) {
  const isCopied = await copy(box.value, button);
  button.textContent = isCopied ? "Copied" : "Not copied: copy it by hand";
  selectAll(box);
}

const MAKERS = {
  group() {
    const el = make("div");
    const update = ({ look, label }) =>
      set(el, { className: look, role: label ? "group" : null, ariaLabel: label || null });
    return { el, slot: el, update };
  },

  fold() {
    const [summary, slot] = [make("summary"), make("div", "column")];
    const el = make("details", "", summary, slot);
    let [seen, wanted] = [0, false];
    const update = ({ label, reveals, begins_open }) => {
      summary.textContent = label;
      if (begins_open !== wanted) el.open = begins_open;
      if (reveals > seen) el.open = true;
      [seen, wanted] = [reveals, begins_open];
    };
    return { el, slot, update };
  },

  dialog(node, send) {
    const [opener, closer] = [make("button"), make("button", "icon", icon("close"))];
    const [title, slot] = [make("h2"), make("div", "column")];
    const top = make("div", "row spread", title, closer);
    const box = make("dialog", "", make("div", "column", top, slot));
    closer.ariaLabel = "Close";
    opener.onclick = () => (box.showModal(), send(true));
    box.onclose = () => send(false);
    closer.onclick = () => box.close();
    box.addEventListener("click", (event) => event.target === box && box.close());
    const update = ({ label }) => (opener.textContent = title.textContent = label);
    return { el: make("div", "", opener, box), slot, update };
  },

  link() {
    const [input, button] = [make("input"), make("button", "main", "Copy")];
    input.readOnly = true;
    input.onfocus = () => input.select();
    button.onclick = () => copyFrom(input, button);
    const update = ({ label, query }) => {
      set(input, { ariaLabel: label, value: location.origin + location.pathname + query });
      button.textContent = "Copy";
    };
    return { el: make("div", "row", input, button), update };
  },

  listing() {
    const [area, button] = [make("textarea", "listing"), make("button", "", "Copy the code")];
    set(area, { readOnly: true, rows: 7, wrap: "off" });
    button.onclick = () => copyFrom(area, button);
    const update = ({ label, code }) => {
      set(area, { ariaLabel: label, value: code });
      button.textContent = "Copy the code";
    };
    return { el: make("div", "column", area, button), update };
  },

  text() {
    const el = make("div");
    const update = ({ text, look, tip, colour }) => {
      const role = look.includes("error") ? "alert" : look.includes("announced") ? "status" : null;
      if (look.includes("hint") && matchMedia("(pointer: coarse)").matches) {
        text = text.replace(/^Click/, "Tap").replace(", or click", ", or tap");
      }
      set(el, { textContent: text, className: `text ${look}`, title: tip, role });
      el.style.borderColor = colour;
    };
    return { el, update };
  },

  progress() {
    const el = make("progress");
    const update = ({ label, done }) => {
      el.ariaLabel = label;
      if (done === null) el.removeAttribute("value");
      else el.value = done;
    };
    return { el, update };
  },

  table() {
    const el = make("div", "table");
    el.tabIndex = 0; // so that the keyboard can scroll it
    const line = (tag, cells) => make("tr", "", ...cells.map((cell) => make(tag, "", cell)));
    const update = ({ head, rows }) =>
      el.replaceChildren(make("table", "", line("th", head), ...rows.map((row) => line("td", row))));
    return { el, update };
  },

  markup() {
    const el = make("div", "markup");
    return { el, update: ({ html }) => (el.innerHTML = html) };
  },

  button(node, send) {
    const el = make("button", "", node.icon ? icon(node.icon) : "");
    el.onclick = () => send(null);
    const update = ({ label, tip, pressed, enabled, look, keys }) => {
      if (!node.icon) set(el, { textContent: label });
      set(el, {
        ariaLabel: label,
        title: tip || (node.icon ? label : ""),
        className: node.icon ? `icon ${look}` : look,
        ariaPressed: pressed === null ? null : String(pressed),
        ariaKeyShortcuts: keys || null,
        disabled: !enabled,
      });
    };
    return { el, update };
  },

  select(node, send) {
    const select = make("select");
    const { el, update } = field(select);
    select.onchange = () => send(select.value);
    return {
      el,
      update: (node) => (update(node), offer(select, node.options, "")),
      show: (value) => set(select, { value }),
    };
  },

  menu(node, send) {
    const el = make("select", "menu");
    el.onchange = () => {
      send(el.value);
      el.value = "";
    };
    // On a closed list these keys would choose an option at once.
    el.onkeydown = (event) => {
      const walks = /^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key);
      if (!walks || event.target !== el || event.ctrlKey || event.metaKey || !("showPicker" in el)) return;
      event.preventDefault();
      el.showPicker?.();
    };
    const update = ({ options, label, tip }) => {
      offer(el, options, label);
      set(el, { value: "", title: tip, ariaLabel: label });
    };
    return { el, update };
  },

  box: (node, send, region) => typedField(node, make("input"), send, region),

  area(node, send, region) {
    const area = make("textarea");
    area.rows = node.lines;
    return typedField(node, area, send, region);
  },

  cells(node, send, region) {
    const inputs = node.labels.map(() => make("input"));
    const el = make("div", "row tight grow", ...inputs);
    const { show, mark } = typed(node, el, inputs, (texts) => send(region.limited(texts)), send, region);
    const update = (node) => {
      const { labels, tips } = node;
      inputs.forEach((input, k) => set(input, { ariaLabel: labels[k], title: tips[k] }));
      mark(node);
    };
    return { el, update, show };
  },

  paste(node, send, region) {
    const area = make("textarea");
    area.rows = 2;
    const deliver = (text) => {
      if (!text) return send(null, { discard: true });
      region.upload("the pasted text", new TextEncoder().encode(text).buffer, send);
    };
    area.onpaste = (event) => {
      const text = event.clipboardData.getData("text");
      if (region.limited(text) !== null) return void setTimeout(() => region.commit());
      // A browser takes many seconds to lay out megabytes of text.
      event.preventDefault();
      const { value, selectionStart, selectionEnd } = area;
      region.drafts.clear();
      deliver(value.slice(0, selectionStart) + text + value.slice(selectionEnd));
    };
    return typedField(node, area, send, region, deliver);
  },

  slider(node, send, region) {
    const input = make("input");
    input.type = "range";
    const { el, update } = field(input, "slider");
    // All from a press to its release is one gesture, and so one entry for Undo.
    let gesture = null;
    const release = () => {
      if (gesture === null) return;
      gesture = null;
      region.flush();
      region.redraw();
    };
    input.onpointerdown = () => void (gesture = region.newGesture());
    input.onkeydown = () => void (gesture ??= region.newGesture());
    input.onpointerup = input.onpointercancel = input.onkeyup = input.onblur = release;
    input.oninput = () => send(input.valueAsNumber, { gesture: gesture ?? region.newGesture() });
    return {
      el,
      update: (node) => (update(node), ([input.min, input.max, input.step] = node.span)),
      show: (value) => gesture === null && (input.value = value),
    };
  },

  checkbox(node, send) {
    const input = make("input");
    input.type = "checkbox";
    input.onchange = () => send(input.checked);
    return { ...field(input, "checkbox"), show: (checked) => set(input, { checked }) };
  },

  file(node, send, region) {
    const [button, input] = [make("button"), make("input")];
    set(input, { type: "file", hidden: true });
    button.onclick = () => input.click();
    input.onchange = () => {
      if (input.files.length) region.uploadFile(input.files[0], send);
      input.value = ""; // so that the same file can be picked again
    };
    const update = ({ label, tip }) => {
      set(button, { textContent: label, title: tip });
      input.ariaLabel = label;
    };
    return { el: make("div", "picker", button, input), update };
  },
};
