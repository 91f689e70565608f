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

MAKERS.copy = () => {
  const el = make("button");
  const update = ({ label, content, tip }) => {
    set(el, { textContent: label, ariaLabel: label, title: tip });
    el.onclick = async () => {
      // The clipboard's own interface is there only on https and on localhost.
      if (navigator.clipboard) await navigator.clipboard.writeText(content);
      else {
        const fill = (event) => (event.clipboardData.setData("text/plain", content), event.preventDefault());
        document.addEventListener("copy", fill, { once: true });
        document.execCommand("copy");
      }
      el.textContent = "Copied";
      setTimeout(() => (el.textContent = label), 2000);
    };
  };
  return { el, update };
};
