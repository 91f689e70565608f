// Keeps each of the user's actions in the browser until app/tabs/room/receipts.py says it is stored.
//
// With the actions goes the server's `mark` of how the page stood before them. A new page returns
// to that mark and does them again under the same ids, so that the store counts each once.
// A host's dashboard has no receipts. There the outbox only tells which actions went unanswered.

function makeOutbox() {
  // A wait is shown as a fault after this time.
  const PATIENCE = 3000;
  const newId = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("-");
  const [regions, tab] = [[], newId()];
  // An action's `stage` on this page: "kept" from an earlier one, "sent", "received" or "settled".
  let [actions, mark, refused] = [[], null, kept()?.unanswered ?? []];
  let [receipt, showStatus, gesture, onAnswer] = [null, null, null, null];
  // Typing that an earlier page had not sent, and that is not back in its boxes yet.
  let keptTyping = [];
  let [isStarted, isReplaying, canKeep] = [false, false, true];
  const showPanel = makePanel(() => ((refused = []), changed()));
  const notApplied = (why) => `Not applied. ${why.replace(/\.?$/, ".")}`;

  // Keys hold serial numbers that differ from page to page. Names do not, but shift as rows go.
  function controls() {
    const counts = {};
    return regions.flatMap((region) =>
      region.controls().map((view) => {
        const { kind, label, key } = view.node;
        const name = `${kind} ${label} ${key.replace(/(#|table-|row-)\d+/g, "$1")}`;
        return { region, view, key, name: `${name} ${(counts[name] = (counts[name] ?? 0) + 1)}` };
      }),
    );
  }
  const inputsOf = (view) => [...view.el.querySelectorAll("input, textarea")];

  function typing() {
    if (!regions.some((region) => region.drafts.size)) return [];
    return controls()
      .filter(({ region, view }) => region.drafts.has(view.el))
      .map(({ view, name }) => {
        const [texts, { kind }] = [inputsOf(view).map((input) => input.value), view.node];
        const value = kind === "cells" ? texts.map((text) => text || null) : texts[0];
        return { name, kind, texts, words: wordsFor(view.node, value) };
      });
  }

  function store(typed) {
    const key = `bftcore outbox ${receipt.name} ${tab}`;
    const all = gesture ? [...actions, gesture] : actions;
    const isEmpty = !(all.length || typed.length || refused.length || receipt.unfinished);
    try {
      if (isEmpty) localStorage.removeItem(key);
      else localStorage.setItem(key, JSON.stringify({ mark, actions: all, typed, refused, isUnfinished: receipt.unfinished, time: Date.now() }));
      canKeep = true;
    } catch {
      canKeep = isEmpty;
    }
  }

  function trouble(waiting) {
    if (!receipt) {
      if (!(isHost && connection.isLost())) return "";
      return `No connection, so this page is out of date.${waiting.length ? " These changes have not arrived:" : ""}`;
    }
    const isLate = waiting.some(({ time }) => Date.now() - time >= PATIENCE);
    const cause = connection.isLost() ? "No connection" : receipt.failure || (isLate && "The server has not confirmed this yet");
    if (!cause) return "";
    if (!waiting.length) return `${cause}. You can go on, and your changes will wait on this device.`;
    if (!canKeep) return `${cause}. Not saved, and this browser cannot keep it over a reload, so copy it first:`;
    return `${cause}. Not saved yet, but kept on this device and sent as soon as possible:`;
  }

  function changed() {
    const typed = receipt ? [...keptTyping, ...typing()] : [];
    const sent = actions.filter((each) => each.stage !== "settled" && !each.isPassing);
    const waiting = [...sent, ...(gesture && receipt ? [gesture] : []), ...typed];
    if (isStarted) store(typed);
    else if (!receipt) {
      const why = "The connection was lost, and these changes may not have arrived. Check them.";
      const unanswered = connection.isLost() ? sent.map(({ words, trace }) => ({ words, trace, why })) : [];
      noteUnanswered([...refused, ...unanswered]);
    }
    const fault = trouble(waiting);
    showPanel(fault, waiting, refused);
    if (!isStarted) return;
    const isBusy = sent.length || gesture || isReplaying || queue.hasSteps();
    let instead = "";
    if (waiting.length && fault) instead = "Not saved";
    else if (isBusy) instead = "Saving…";
    else if (typed.length || receipt.unfinished) instead = "Not all saved";
    showStatus(instead);
    document.documentElement.style.setProperty("--if-saved", instead ? "hidden" : "visible");
  }

  let noted = JSON.stringify(refused);
  function noteUnanswered(unanswered) {
    if (noted !== (noted = JSON.stringify(unanswered))) keep({ unanswered });
  }

  function enter(action) {
    actions.push(Object.assign(action, { stage: "sent", time: Date.now(), ping: connection.nextPing() }));
    if (receipt) setTimeout(changed, PATIENCE + 50);
    changed();
  }

  function settle() {
    const last = actions.findIndex(({ id }) => id === receipt.received);
    for (const each of actions.slice(0, last + 1)) {
      if (each.stage === "sent") Object.assign(each, { stage: "received", wasReceived: true });
    }
    if (last >= 0) actions[last].mark = receipt.mark;
    const now = controls();
    for (const each of actions) {
      if (each.stage === "received" && !receipt.open.includes(each.id)) close(each);
      // Its name must be the one that it has just before its turn.
      const control = (each.stage === "sent" || each.isFound) && now.find(({ key }) => key === each.message.key);
      if (control) Object.assign(each, { name: control.name, after: receipt.received });
    }
    for (let next; (next = actions.findIndex((each) => each.mark)) >= 0; ) {
      if (actions.slice(0, next + 1).some((each) => each.stage !== "settled")) break;
      mark = actions.splice(0, next + 1).pop().mark;
    }
    if (!isReplaying && actions.every((each) => each.stage === "settled")) [actions, mark] = [[], receipt.mark];
    onAnswer?.();
    changed();
  }

  function close(action) {
    const { words, trace, kind, name, id, isPassing } = action;
    const why = receipt.refused[id];
    if (why && !isPassing && !action.wasSaved) refused.push({ words, trace, kind, name, why: notApplied(why) });
    Object.assign(action, { stage: "settled", wasSaved: !why });
  }

  // Resolves to why the server refused the message, if it did. It then refuses all that is kept.
  async function ask(region, message, epoch) {
    const waiting = actions.filter((each) => each.stage === "kept" || each.id === message.id).map(({ id }) => id);
    region.tell(JSON.parse(JSON.stringify({ ...message, epoch, waiting }))); // without what is undefined
    await new Promise((resolve) => (onAnswer = () => receipt.received === message.id && resolve()));
    const why = receipt.refused[message.id];
    if (why) actions.filter((each) => each.stage === "kept").forEach(close);
    return why;
  }

  // Gives the actions that were named after one of these ids the keys that they have on this page.
  function find(isTheirTurn) {
    const now = controls();
    for (const each of actions.filter((each) => each.stage === "kept" && isTheirTurn(each.after))) {
      const control = now.find(({ name }) => name === each.name);
      if (control) Object.assign(each, { isFound: true, message: { ...each.message, key: control.key } });
    }
  }

  // A gesture, or an action whose control is gone, is left to the server to make good or refuse.
  function playOne(action, epoch) {
    const { id, message, isFound } = action;
    const control = isFound && controls().find(({ key }) => key === message.key);
    Object.assign(action, { stage: "sent", isFound: false });
    if (control && control.view.node.enabled !== false) return ask(control.region, { ...message, id, number: 0 }, epoch);
    const instead = action.isPassing ? {} : { ...message, redo: true, outcome: !message.path && action.mark };
    return ask(regions[0], { ...instead, id }, epoch);
  }

  // Resolves to why the actions, or some of them, were refused.
  async function playAgain() {
    const { epoch } = receipt;
    let why = await ask(regions[0], { id: newId(), resume: mark }, epoch);
    find((after) => !actions.some(({ id }) => id === after));
    for (const action of [...actions]) {
      // Refused text stays in its box. Any other error was unknown to what the user did next.
      const isBlind = !action.wasReceived && !["box", "area", "cells"].includes(action.kind);
      why ??= await playOne(action, epoch);
      if (why) break;
      if (isBlind && receipt.error) {
        const { error } = receipt;
        refused.push({ words: action.words, trace: action.trace, why: notApplied(error) });
        return ask(regions[0], { id: newId(), give_up: error }, epoch);
      }
      find((after) => after === action.id);
    }
    return why;
  }

  function typeAgain(why) {
    for (const each of keptTyping.splice(0)) {
      const control = !why && controls().find(({ name }) => name === each.name);
      if (!control) refused.push({ ...each, why: notApplied(why ?? "The page has changed since") });
      for (const [k, input] of (control ? inputsOf(control.view) : []).entries()) {
        if (input.value === each.texts[k]) continue;
        input.value = each.texts[k];
        input.focus();
        input.dispatchEvent(new Event("input", { bubbles: true, composed: true }));
      }
    }
  }

  // Takes over what earlier pages have left. If one is still open, the ids keep both from counting.
  async function start() {
    isStarted = true;
    for (const [key, left] of leftIn(receipt.name)) {
      if (localStorage.getItem(key) === null) continue;
      replaying(true);
      actions = left.actions.map((each) => ({ ...each, stage: "kept", isFound: false, time: Date.now() }));
      [mark, keptTyping, refused] = [left.mark, left.typed, [...refused, ...left.refused]];
      changed();
      if (canKeep) localStorage.removeItem(key);
      typeAgain(actions.length || keptTyping.length || left.isUnfinished ? await playAgain() : undefined);
      replaying(false);
      settle();
      // Another page's actions rest on another mark, so they wait for the next visit.
      if (actions.length) break;
    }
  }

  function replaying(is) {
    isReplaying = is;
    document.documentElement.classList.toggle("replaying", is);
  }

  function follow(event, step) {
    const { x, y, origin: plot } = event;
    if (!(receipt || isHost) || !Number.isFinite(x + y)) return;
    connection.used();
    const [across, up] = [plot.x_range, plot.y_range];
    const [width, height] = [across.end - across.start, up.end - up.start];
    if (step === "first" || step === "only") {
      const pixels = [plot.inner_width / width, plot.inner_height / height];
      const message = { plot: plot.name, path: [], pixels, view: receipt?.mark?.view };
      const words = step === "only" ? "A tap on the plot" : "A stroke or a drag on the plot";
      gesture = { id: newId(), epoch: receipt?.epoch, message, words, trace: [], isPassing: Boolean(receipt?.only) };
    }
    if (!gesture) return;
    gesture.message.path.push([x, y]);
    gesture.trace.push([(x - across.start) / width, (up.end - y) / height].map((share) => +share.toFixed(2)));
    if (step === "first") changed();
    if (step === "first" || step === "next") return;
    const action = gesture;
    gesture = null;
    enter(action);
    // The server has had the gesture as it went, and now gets its id.
    if (receipt) regions[0].tell({ id: action.id, epoch: action.epoch });
  }

  const noteTyping = () => receipt && (connection.used(), changed());
  document.addEventListener("input", noteTyping);
  document.addEventListener("beforeinput", (event) => event.defaultPrevented && noteTyping(), { capture: true });
  document.addEventListener("keydown", (event) => isReplaying && event.key.length === 1 && event.preventDefault());
  addEventListener("pagehide", () => receipt && (queue.release(), changed()));
  addEventListener("beforeunload", (event) => canKeep || event.preventDefault());

  return {
    changed,
    isKept: () => Boolean(receipt),
    // A large file may hold up the answers for a long time.
    mayReload: () => canKeep && (connection.isClosed() || !actions.some((each) => each.isUpload)),
    join: (region) => regions.push(region),
    // Returns the message as it is to be sent.
    add(region, node, message, number) {
      const isUpload = ["file", "paste"].includes(node.kind);
      if (receipt ? isUpload || !region.hasReceipts : !isHost) return message;
      const [id, words] = [newId(), wordsFor(node, message.value)];
      const isOwn = !node.key.startsWith(receipt?.only ?? "");
      const isPassing = Boolean(isOwn || message.discard || node.look?.includes("passing") || node.kind === "dialog");
      if (!receipt) return enter({ words, isPassing, isUpload, region, number }), message;
      const name = controls().find(({ key }) => key === node.key)?.name;
      enter({ id, message, name, after: receipt.received, kind: node.kind, words, isPassing });
      return { ...message, id, epoch: receipt.epoch };
    },
    answered(region, number) {
      if (!receipt) actions = actions.filter((each) => each.region !== region || each.number > number);
    },
    ponged(ping) {
      if (!receipt) actions = actions.filter((each) => each.ping > ping);
      changed();
    },
    receive(latest, region, show) {
      [receipt, showStatus] = [latest, show];
      mark ??= latest.mark;
      connection.watch(region);
      // Once the other regions have been drawn too.
      const take = () => {
        if (regions.length < receipt.regions) setTimeout(take, 20);
        else if (isStarted) settle();
        else start().then(settle);
      };
      setTimeout(take);
    },
    watchPlots(page) {
      const steps = { tap: "only", doubletap: "only", panstart: "first", pan: "next", panend: "last" };
      for (const [name, step] of Object.entries(steps)) page.on_event(name, (_, event) => follow(event, step));
    },
  };
}

const outbox = makeOutbox();

MAKERS.receipt = (node, send, region) => {
  const el = make("div", "text status");
  const update = ({ text, receipt }) =>
    outbox.receive(receipt, region, (instead) => set(el, { textContent: instead || text }));
  return { el, update };
};
