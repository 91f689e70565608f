// Boxes for typing. Text is a draft until it is sent, and the server never overwrites a draft.

// `deliver` gets a text for each input, or null for one that was left alone.
function typed(node, el, inputs, deliver, send, region) {
  const touched = new Set();
  let label = node.label;
  let [refused, showsRefused] = [false, false];

  function commit() {
    const isDraft = region.drafts.delete(el);
    const texts = inputs.map((input) => (touched.has(input) ? input.value : null));
    touched.clear();
    if (!isDraft) return;
    const corrects = showsRefused;
    showsRefused = false;
    if (node.command) inputs[0].value = "";
    deliver(texts, { corrects });
  }

  const takeCommand = () => (node.command && region.drafts.delete(el) ? inputs[0].value : "");

  function touch(input) {
    touched.add(input);
    region.drafts.set(el, commit);
  }

  el.addEventListener("focusout", (event) => {
    // In another window the user may be looking up the next number.
    if (inputs.includes(event.relatedTarget) || (inputs.length > 1 && !document.hasFocus())) return;
    // A command that loses the focus to a redrawing goes on in the box that replaces this one.
    if (!(node.command && region.isRemoving)) commit();
  });
  for (const input of inputs) {
    set(input, { spellcheck: false, autocomplete: "off" });
    const key = `${node.key} ${inputs.indexOf(input)}`;
    const name = () => `${label} ${inputs.indexOf(input)}`;
    const report = (text) => send(text, { stray: true });
    const about = { key, name, root: region.root, report, takeCommand };
    if (node.kind !== "paste") queue.addBox(input, about);
    input.oninput = () => touch(input);
    input.onkeydown = (event) => {
      if (event.isComposing) return;
      if (event.key === "Enter" && input.tagName === "INPUT") {
        if (refused) touch(input);
        commit();
      } else if (event.key === "Escape" && (refused || touched.size)) {
        region.drafts.delete(el);
        touched.clear();
        send(null, { discard: true });
      }
    };
  }
  return {
    // Null stands for refused text that was too long to be sent back.
    show(texts) {
      if (texts === null) return;
      const isDraft = (input) => region.drafts.has(el) && touched.has(input);
      if (!region.drafts.has(el)) showsRefused = refused;
      inputs.forEach((input, k) => isDraft(input) || set(input, { value: texts[k] }));
    },
    mark(now) {
      [label, refused] = [now.label, now.refused ?? false];
      for (const input of inputs) input.ariaInvalid = refused ? "true" : null;
    },
  };
}

function typedField(node, input, send, region, deliver) {
  deliver ??= (text, more) => send(region.limited(text), more);
  const { el, update } = field(input);
  const { show, mark } = typed(node, el, [input], ([text], more) => deliver(text, more), send, region);
  return {
    el,
    update: (node) => (update(node), mark(node)),
    show: (value) => show(value === null ? null : [value]),
  };
}
