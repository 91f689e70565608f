// Well below the 20 MB at which the server closes the connection.
const PIECE = 4_000_000;

export function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = document.createElement("button");
  Object.assign(button, { textContent: model.label, title: model.tip, className: model.kind });
  input.setAttribute("aria-label", model.label);
  let file = null;

  async function send(offset) {
    const about = { name: file.name, size: file.size, offset };
    if (file.size > model.limit) return model.send_msg(about);
    try {
      const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
      model.send_msg({ ...about, piece });
    } catch {
      model.send_msg({ ...about, unreadable: true });
    }
  }

  button.onclick = () => input.click();
  input.onchange = () => {
    if (!input.files.length) return;
    file = input.files[0];
    input.value = ""; // so that the same file can be picked again
    send(0);
  };
  model.on("msg:custom", ({ offset }) => send(offset));
  el.append(button, input);
}
