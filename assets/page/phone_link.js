// A participant's connection to app/tabs/room/phone.py. An action waits in the phone's storage
// until the server acknowledges it, and its id makes it count once however often it is sent.

const PATIENCE = 10_000;
const random = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0")).join("");

// Where the browser forbids storage, values last for as long as the page does.
const unstored = {};
function read(key) {
  try {
    return unstored[key] ?? JSON.parse(localStorage.getItem(`bftcore phone ${key}`));
  } catch {
    return null;
  }
}
function write(key, value) {
  try {
    localStorage.setItem(`bftcore phone ${key}`, JSON.stringify(value));
  } catch {
    unstored[key] = value;
  }
  return value;
}

// `hear` gets each of the server's messages, and {} when the connection or the waiting actions change.
function connect(code, hear) {
  const room = code.replace(/[\s-]/g, "").toUpperCase().slice(0, 6);
  const token = read(`token ${room}`) ?? write(`token ${room}`, random());
  const waiting = () => read(`waiting ${room}`) ?? [];
  let socket, timer, isOnline, isBusy, isRefused;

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
  const join = () => send({ do: "join", code, token });

  // One at a time, so that an undo cannot overtake the mark that it takes back.
  function sendNext() {
    if (isOnline && !isBusy && waiting().length) send(waiting()[0]);
  }

  function receive(message) {
    if (message.msgtype === "ACK") return join();
    if (message.later) after(1000, () => ((isBusy = false), isOnline ? sendNext() : join()));
    if (message.done) write(`waiting ${room}`, waiting().filter(({ id }) => id !== message.done));
    if (message.joined || message.done) {
      clearTimeout(timer);
      [isOnline, isBusy] = [true, false];
      sendNext();
    }
    if (message.refused) (isRefused = true), drop();
    if (!message.msgtype && Object.keys(message).length) hear(message);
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
    isOnline = isBusy = false;
    // At random, so that a whole class does not come back in the same instant.
    after(500 + 2000 * Math.random(), reopen);
    hear({});
  }

  async function reopen() {
    if (isRefused) return;
    try {
      const reply = await fetch(location.href, { cache: "no-store", signal: AbortSignal.timeout?.(3 * PATIENCE) });
      open((await reply.text()).match(/data-token="([^"]+)"/)[1]);
    } catch {
      drop();
    }
  }

  // A phone that wakes up may hold a connection that is long dead.
  document.addEventListener("visibilitychange", () => !document.hidden && isOnline && !isBusy && join());
  open(document.documentElement.dataset.token);
  return {
    waiting,
    isOnline: () => isOnline,
    act(action) {
      write(`waiting ${room}`, [...waiting(), { ...action, id: random() }]);
      sendNext();
      hear({});
    },
  };
}
