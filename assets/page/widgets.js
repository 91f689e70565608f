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

function field(node, input, look = "") {
  input.ariaLabel = node.label;
  const el = make("label", `field ${look}`, make("span", "label", node.label), input);
  return { el, update: ({ tip }) => set(el, { title: tip }) };
}

function offer(select, names, prompt) {
  const offered = JSON.stringify(names);
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  const blank = Object.assign(new Option(prompt, ""), { hidden: true, disabled: true });
  select.replaceChildren(blank, ...names.map((name) => new Option(name, name)));
}

function typed(node, send, input) {
  // Half-typed text must survive updates from the server.
  let typing = false;
  input.oninput = () => (typing = true);
  input.onblur = () => (typing = false);
  input.onchange = () => {
    typing = false;
    send(input.value);
  };
  set(input, { spellcheck: false, autocomplete: "off" });
  return { ...field(node, input, node.look), show: (value) => typing || set(input, { value }) };
}

const MAKERS = {
  group(node) {
    const el = make("div");
    if (node.label) set(el, { role: "group", ariaLabel: node.label });
    return { el, slot: el, update: ({ look }) => set(el, { className: look }) };
  },

  fold(node) {
    const slot = make("div", "column");
    const el = make("details", "", make("summary", "", node.label), slot);
    let [seen, wanted] = [0, false];
    const update = ({ reveals, begins_open }) => {
      if (begins_open !== wanted) el.open = begins_open;
      if (reveals > seen) el.open = true;
      [seen, wanted] = [reveals, begins_open];
    };
    return { el, slot, update };
  },

  dialog(node, send) {
    const [opener, closer] = [make("button", "", node.label), make("button", "icon", icon("close"))];
    const slot = make("div", "column");
    const top = make("div", "row spread", make("h2", "", node.label), closer);
    const box = make("dialog", "", make("div", "column", top, slot));
    closer.ariaLabel = "Close";
    opener.onclick = () => (box.showModal(), send(true));
    box.onclose = () => send(false);
    closer.onclick = () => box.close();
    box.addEventListener("click", (event) => event.target === box && box.close());
    return { el: make("div", "", opener, box), slot };
  },

  link(node) {
    const [input, button] = [make("input"), make("button", "main", "Copy")];
    set(input, { readOnly: true, ariaLabel: node.label });
    input.onfocus = () => input.select();
    button.onclick = async () => {
      input.select();
      // The clipboard's own interface is there only on https and on localhost.
      await (navigator.clipboard?.writeText(input.value) ?? document.execCommand("copy"));
      button.textContent = "Copied";
    };
    const update = ({ query }) => {
      input.value = location.origin + location.pathname + query;
      button.textContent = "Copy";
    };
    return { el: make("div", "row", input, button), update };
  },

  text() {
    const el = make("div");
    const update = ({ text, look, tip, colour }) => {
      const role = look.includes("error") ? "alert" : null;
      set(el, { textContent: text, className: `text ${look}`, title: tip, role });
      el.style.borderColor = colour;
    };
    return { el, update };
  },

  progress(node) {
    const el = make("progress");
    el.ariaLabel = node.label;
    const update = ({ done }) => (done === null ? el.removeAttribute("value") : (el.value = done));
    return { el, update };
  },

  markup() {
    const el = make("div", "markup");
    return { el, update: ({ html }) => (el.innerHTML = html) };
  },

  button(node, send) {
    const el = make("button", "", node.icon ? icon(node.icon) : node.label);
    el.ariaLabel = node.label;
    el.onclick = () => send(null);
    const update = ({ label, tip, pressed, enabled, look }) =>
      set(el, {
        title: tip || (node.icon ? label : ""),
        className: node.icon ? `icon ${look}` : look,
        ariaPressed: pressed === null ? null : String(pressed),
        disabled: !enabled,
      });
    return { el, update };
  },

  select(node, send) {
    const select = make("select");
    const { el, update } = field(node, select);
    select.onchange = () => send(select.value);
    return {
      el,
      update: (node) => (update(node), offer(select, node.options, "")),
      show: (value) => set(select, { value }),
    };
  },

  menu(node, send) {
    const el = make("select", "menu");
    el.ariaLabel = node.label;
    el.onchange = () => {
      send(el.value);
      el.value = "";
    };
    const update = ({ options, label, tip }) => {
      offer(el, options, label);
      set(el, { value: "", title: tip });
    };
    return { el, update };
  },

  box: (node, send) => typed(node, send, make("input")),

  area(node, send) {
    const area = make("textarea");
    set(area, { rows: node.lines, maxLength: 4_000_000 });
    area.onpaste = () => setTimeout(area.onchange);
    return typed(node, send, area);
  },

  slider(node, send) {
    const input = make("input");
    input.type = "range";
    const { el, update } = field(node, input, "slider");
    input.oninput = () => send(input.valueAsNumber, { replaceable: true });
    return {
      el,
      update: (node) => (update(node), ([input.min, input.max, input.step] = node.span)),
      show: (value) => input.matches(":active") || (input.value = value),
    };
  },

  checkbox(node, send) {
    const input = make("input");
    input.type = "checkbox";
    input.onchange = () => send(input.checked);
    return { ...field(node, input, "checkbox"), show: (checked) => set(input, { checked }) };
  },

  file(node, send, upload) {
    const [button, input] = [make("button", "", node.label), make("input")];
    set(input, { type: "file", hidden: true, ariaLabel: node.label });
    button.title = node.tip;
    button.onclick = () => input.click();
    input.onchange = () => {
      if (input.files.length) upload(input.files[0], send);
      input.value = ""; // so that the same file can be picked again
    };
    return { el: make("div", "picker", button, input) };
  },
};
