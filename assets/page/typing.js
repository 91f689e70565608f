// Boxes for typing. Text is a draft until it is sent, and the server never overwrites a draft.

// `deliver` gets a text for each input, or null for one that was left alone.
function typed(el, inputs, deliver, send, region) {
  const touched = new Set();
  let refused = false;

  function commit() {
    const isDraft = region.drafts.delete(el);
    const texts = inputs.map((input) => (touched.has(input) ? input.value : null));
    touched.clear();
    if (isDraft) deliver(texts);
  }

  function touch(input) {
    touched.add(input);
    region.drafts.set(el, commit);
  }

  el.addEventListener("focusout", (event) => {
    // In another window the user may be looking up the next number.
    if (!inputs.includes(event.relatedTarget) && (inputs.length === 1 || document.hasFocus())) commit();
  });
  for (const input of inputs) {
    set(input, { spellcheck: false, autocomplete: "off" });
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
      inputs.forEach((input, k) => isDraft(input) || set(input, { value: texts[k] }));
    },
    mark(isRefused = false) {
      refused = isRefused;
      for (const input of inputs) input.ariaInvalid = refused ? "true" : null;
    },
  };
}

function typedField(input, send, region, deliver = (text) => send(region.limited(text))) {
  const { el, update } = field(input);
  const { show, mark } = typed(el, [input], ([text]) => deliver(text), send, region);
  return {
    el,
    update: (node) => (update(node), mark(node.refused)),
    show: (value) => show(value === null ? null : [value]),
  };
}
