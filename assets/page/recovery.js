// Keeps what app/session/recovery.py sends in this tab's storage, and hands it back to a new page.

const STORE = `bftcore ${location.pathname}${location.search}`;
const RETRY = 1000;

function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(STORE));
  } catch {
    return null; // the browser forbids storage
  }
}

function keep(parts) {
  try {
    sessionStorage.setItem(STORE, JSON.stringify({ ...kept(), ...parts }));
    return true;
  } catch {
    return false;
  }
}

// After a dropped connection or a restart of the server, wait until it answers, and reload.
function reloadWhenBack(document) {
  document.on_event("connection_lost", async () => {
    const notice = window.document.getElementById("lost");
    notice.addEventListener("cancel", (event) => event.preventDefault());
    // A page that is being left loses its connection too.
    await new Promise((resolve) => setTimeout(resolve, RETRY / 2));
    notice.showModal();
    const script = window.document.querySelector("script[src*='bokeh.min.js']")?.src;
    const probe = () => fetch(script ?? location.href, { method: "HEAD", cache: "no-store" });
    while (!(await probe().then((reply) => reply.status < 500, () => false))) {
      await new Promise((resolve) => setTimeout(resolve, RETRY));
    }
    location.reload();
  });
}
