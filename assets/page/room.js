// The widgets of app/tabs/room/invitation.py.

MAKERS.qr = () => {
  const el = make("canvas", "qr");
  set(el, { role: "img", ariaLabel: "QR code of the join link" });
  const update = ({ rows }) => {
    el.width = el.height = rows.length;
    const pen = el.getContext("2d");
    rows.forEach((row, y) => [...row].forEach((dark, x) => dark === "1" && pen.fillRect(x, y, 1, 1)));
  };
  return { el, update };
};

// The link may be a secret and the screen a projector, so it is shown only when asked for.
function offerByHand(link, button) {
  const [shower, closer] = [make("button", "", "Show the link"), make("button", "", "Close")];
  const why = make("div", "text plain", "The browser refused. You can copy the link by hand, but all who see this screen will see it.");
  const box = make("dialog", "", make("div", "column", make("h2", "", "Not copied"), why, make("div", "row", closer, shower)));
  const holder = make("div", "", box);
  box.ariaLabel = "Not copied";
  shower.onclick = () => {
    const shown = make("input", "grow");
    set(shown, { value: link, readOnly: true, ariaLabel: "The link" });
    shower.replaceWith(shown);
    selectAll(shown);
  };
  closer.onclick = () => box.close();
  box.onclose = () => holder.remove();
  button.getRootNode().append(holder);
  box.showModal();
}

MAKERS.copy = () => {
  const el = make("button");
  const update = ({ label, content, tip }) => {
    set(el, { textContent: label, ariaLabel: label, title: tip });
    el.onclick = async () => {
      if (!(await copy(content, el))) return offerByHand(content, el);
      el.textContent = "Copied";
      setTimeout(() => (el.textContent = label), 2000);
    };
  };
  return { el, update };
};
