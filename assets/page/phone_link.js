// A participant's connection to app/tabs/room/phone.py. An action waits in the phone's storage
// until the server acknowledges it, and its id makes it count once however often it is sent.

// Milliseconds to wait for an answer, and between checks that an idle connection still carries.
const PATIENCE = 10_000;
const PULSE = 20_000;
const random = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0")).join("");

// Where the browser forbids storage, values last for as long as the page does.
const unstored = new Map();
function read(key) {
  try {
    return unstored.get(key) ?? JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}
function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    unstored.set(key, value);
  }
  return value;
}
function forget(key) {
  if (!unstored.delete(key) && read(key)) localStorage.removeItem(key);
}
function storedKeys() {
  try {
    return [...new Set([...unstored.keys(), ...Object.keys(localStorage)])];
  } catch {
    return [...unstored.keys()];
  }
}

// Each action has a key of its own, so that two tabs cannot overwrite each other's.
function waitingActions(name) {
  const stored = () => storedKeys().filter((key) => key.startsWith(`${name} `)).map(read).filter(Boolean);
  const all = () => stored().sort((a, b) => a.place - b.place || (a.id < b.id ? -1 : 1));
  const add = (action) => write(`${name} ${action.id}`, { ...action, place: (all().pop()?.place ?? 0) + 1 });
  // The first release kept them in one list.
  read(name)?.forEach(add);
  forget(name);
  return { all, add, remove: (id) => forget(`${name} ${id}`) };
}

// `hear` gets each of the server's messages, and {} when the connection or the waiting actions change.
function connect(code, hear) {
  const room = code.replace(/[\s-]/g, "").toUpperCase().slice(0, 6);
  const key = (what) => `bftcore phone ${what} ${room}`;
  const token = read(key("token")) ?? write(key("token"), random());
  const waiting = waitingActions(key("waiting"));
  let socket, timer, isOnline, isBusy, isRefused, isStale;
  let [cause, refusals] = ["", 0];

  function send(message) {
    const events = [{ kind: "MessageSent", msg_type: "phone", msg_data: JSON.stringify(message) }];
    // A message of Bokeh's protocol is a header, metadata and content.
    for (const part of [{ msgid: random(), msgtype: "PATCH-DOC" }, {}, { events }]) socket.send(JSON.stringify(part));
    isBusy = true;
    after(PATIENCE, drop);
  }
  function after(delay, action) {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  }
  // At random, so that a whole class does not come back in the same instant.
  const soon = (action) => after(500 + 2000 * Math.random(), action);

  // Its answer has the marks that are saved.
  function join() {
    isStale = false;
    send({ do: "join", code, token });
  }

  // One at a time, so that an undo cannot overtake the mark that it takes back.
  function sendNext() {
    if (!isOnline || isBusy) return;
    const [next] = waiting.all();
    if (next) return send(next);
    cause = "";
    if (isStale) join();
    else after(PULSE, () => send({ do: "ping" }));
  }

  function sendAgain() {
    isBusy = false;
    if (isOnline) sendNext();
    else join();
    hear({});
  }

  function receive(message) {
    if (message.msgtype === "ACK") return join();
    if (message.msgtype || !Object.keys(message).length) return;
    if (message.later) (cause = message.later), soon(sendAgain);
    if (message.error) {
      if (++refusals > 1) message.error += ` That makes ${refusals} in a row.`;
      write(key("refusal"), { error: message.error, id: message.done });
    } else if (message.done) refusals = 0;
    if (message.done) waiting.remove(message.done);
    if (message.joined || message.done || message.here) {
      [isOnline, isBusy, cause] = [true, false, ""];
      sendNext();
    }
    if (message.refused) {
      if (waiting.all().length) message.refused += ` Not saved: ${waiting.all().length}.`;
      isRefused = true;
      drop();
    }
    hear(message);
  }

  function open(session) {
    const address = `${location.origin.replace("http", "ws")}${location.pathname.replace(/\/$/, "")}/ws${location.search}`;
    socket = new WebSocket(address, ["bokeh", session]);
    socket.onmessage = ({ data }) => receive(JSON.parse(data));
    socket.onclose = drop;
    after(3 * PATIENCE, drop);
  }

  function drop() {
    socket.onmessage = socket.onclose = null;
    socket.close();
    [isOnline, isBusy, cause] = [false, false, "The server does not answer. Connecting…"];
    soon(reopen);
    hear({});
  }

  async function reopen() {
    if (isRefused) return;
    const attempt = new AbortController();
    after(3 * PATIENCE, () => attempt.abort());
    try {
      const reply = await fetch(location.href, { cache: "no-store", signal: attempt.signal });
      open((await reply.text()).match(/data-token="([^"]+)"/)[1]);
    } catch {
      drop();
    }
  }

  function refresh() {
    isStale = true;
    sendNext();
    hear({});
  }
  // A phone that wakes up, or changes its network, may hold a connection that is long dead.
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  addEventListener("online", refresh);
  // Another tab has added an action, or has had the answer to one.
  addEventListener("storage", (event) => {
    if (event.key === key("refusal") && event.newValue) hear({ error: JSON.parse(event.newValue).error });
    if (event.key?.startsWith(key("waiting"))) refresh();
  });
  open(document.documentElement.dataset.token);
  return {
    waiting: waiting.all,
    isOnline: () => isOnline,
    // Why the phone is not in, or its actions are still waiting; or else "".
    trouble() {
      const isUnkept = waiting.all().some(({ id }) => unstored.has(`${key("waiting")} ${id}`));
      return cause && isUnkept ? `${cause} Keep this page open: the browser stores nothing.` : cause;
    },
    act(action) {
      waiting.add({ ...action, id: random() });
      sendNext();
      hear({});
    },
  };
}
