// Keeps what app/session/recovery.py sends in this tab's storage, and hands it back to a new page.

const STORE = `bftcore ${location.pathname}${location.search}`;

function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(STORE));
  } catch {
    return null; // the browser forbids storage
  }
}

// A host's changes are stored for others, so a silent connection must not go unnoticed.
let isHost = Boolean(kept()?.host);

function keep(parts) {
  if ("host" in parts) isHost = Boolean(parts.host);
  try {
    sessionStorage.setItem(STORE, JSON.stringify({ ...kept(), ...parts }));
    return true;
  } catch {
    return false;
  }
}
