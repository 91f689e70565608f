// What is typed after a click belongs to the page after that click. Until the server has answered,
// keys and all that follows them wait, and are then played in order. All regions share one queue.

function makeQueue() {
  const CARET = {
    ArrowLeft: ["backward", "character"],
    ArrowRight: ["forward", "character"],
    ArrowUp: ["backward", "line"],
    ArrowDown: ["forward", "line"],
    Home: ["backward", "lineboundary"],
    End: ["forward", "lineboundary"],
  };
  const DELETIONS = { deleteContentForward: "forwardDelete", deleteWordForward: "forwardDelete" };
  const steps = [];
  // For each input: its `key`, its `name` for the user, its region's `root`, and how to `report`.
  const boxes = new WeakMap();
  // For each region with an unanswered click, the number of that message.
  const clicks = new Map();
  let [playing, moved] = [false, true];
  // Keys for a box that has gone and has no successor. They end up in a notice.
  let stray = null;

  function focused() {
    let el = document.activeElement;
    while (el?.shadowRoot?.activeElement) el = el.shadowRoot.activeElement;
    return el;
  }

  const holds = () => !playing && (clicks.size > 0 || steps.length > 0);

  const boxesBeside = (input) =>
    [...boxes.get(input).root().querySelectorAll("input, textarea")].filter((el) => boxes.has(el));
  const keyOf = (input) => boxes.get(input).key;

  // The same box drawn anew, or else a new one with its label. Never a neighbour that has moved up.
  function successor(input, oldKeys) {
    const all = boxesBeside(input);
    const fresh = all.filter((each) => !oldKeys.includes(keyOf(each)));
    return (
      all.find((each) => keyOf(each) === keyOf(input)) ??
      fresh.find((each) => boxes.get(each).name() === boxes.get(input).name())
    );
  }

  function reportStray() {
    const text = stray?.text.trim();
    if (!text) return;
    stray.text = "";
    boxes.get(stray.input).report(text);
  }

  function addStray(text) {
    stray.text += text;
    clearTimeout(stray.timer);
    stray.timer = setTimeout(reportStray, 1500);
  }

  // Returns the function that puts the focus back here, or in the box that has taken this place.
  function place(el) {
    const { value, selectionStart: start, selectionEnd: end } = el;
    const oldKeys = boxes.has(el) && boxesBeside(el).map(keyOf);
    return () => {
      reportStray();
      stray = null;
      if (!boxes.has(el)) return void el.focus();
      const input = el.isConnected ? el : successor(el, oldKeys);
      if (!input) {
        focused().blur();
        stray = { input: el, text: "" };
        return;
      }
      input.focus();
      if (input.value === value) input.setSelectionRange(start, end);
      else if (value && end - start === value.length) input.select();
      else input.setSelectionRange(input.value.length, input.value.length);
      return input;
    };
  }

  function tab(by) {
    const from = focused();
    const all = [...from.getRootNode().querySelectorAll("input, textarea, select, button, summary")];
    const stops = all.filter((el) => !el.disabled && el.checkVisibility());
    const next = stops[stops.indexOf(from) + by];
    next?.focus();
    if (next?.tagName === "INPUT") next.select();
  }

  function press({ key, shiftKey }) {
    if (stray) key === "Enter" ? reportStray() : key === "Tab" && addStray(" ");
    else if (key === "Tab") tab(shiftKey ? -1 : 1);
    else if (key in CARET) getSelection().modify(shiftKey ? "extend" : "move", ...CARET[key]);
    else if (key === "a") focused().select?.();
    else focused().dispatchEvent(new KeyboardEvent("keydown", { key }));
  }

  function edit(type, text) {
    if (stray) addStray(text);
    else if (type.startsWith("delete")) document.execCommand(DELETIONS[type] ?? "delete");
    else document.execCommand("insertText", false, text);
  }

  function hold(event, run) {
    event.preventDefault();
    event.stopPropagation();
    const input = event.composedPath()[0];
    if (moved || !steps.length) steps.push({ run: place(input), needsAnswer: true });
    moved = false;
    input.classList.add("waiting");
    steps.push({ run: () => (input.classList.remove("waiting"), run()), needsAnswer: true });
  }

  function play() {
    const isDue = (step) => step?.run && !(step.needsAnswer && clicks.size);
    if (!isDue(steps[0])) return;
    const back = moved && place(focused());
    playing = true;
    try {
      while (isDue(steps[0])) steps.shift().run();
      if (back) back();
    } finally {
      playing = false;
    }
    outbox.changed();
  }

  const listen = (type, listener) => document.addEventListener(type, listener, { capture: true });
  listen("beforeinput", (event) => {
    if (!(holds() && event.cancelable && boxes.has(event.composedPath()[0]))) return;
    const text = event.inputType === "insertLineBreak" ? "\n" : (event.data ?? "");
    hold(event, () => edit(event.inputType, text));
  });
  listen("keydown", (event) => {
    const [input, { key }] = [event.composedPath()[0], event];
    const isShortcut = event.ctrlKey || event.metaKey;
    if (stray && input === document.body) {
      if (key.length === 1 && !isShortcut) addStray(key);
      else if (key === "Enter") reportStray();
    } else if (holds() && boxes.has(input) && !event.isComposing) {
      const enters = key === "Enter" && input.tagName === "INPUT";
      if (enters || key in CARET || ["Tab", "Escape"].includes(key) || (key === "a" && isShortcut))
        hold(event, () => press(event));
    }
  });

  function noteMove() {
    if (playing) return;
    moved = true;
    reportStray();
    stray = null;
  }
  listen("pointerdown", noteMove);

  return {
    noteMove,
    addBox: (input, about) => boxes.set(input, about),
    clicked: (region, number) => clicks.set(region, number),
    hasSteps: () => !playing && steps.length > 0,
    // No answer is to be expected, and what was typed must not stay out of sight.
    release: () => (clicks.clear(), play()),
    answered(region, number) {
      if (number >= clicks.get(region)) clicks.delete(region);
      setTimeout(play); // once the other regions have been drawn too
    },
    // Runs at once, unless something is waiting.
    inTurn(run) {
      if (playing || !steps.length) return run();
      steps.push({ run: () => (boxes.has(focused()) && focused().blur(), run()) });
      moved = true;
    },
    // Keeps a place in the queue for the function that the promise gives.
    reserve(promise) {
      const step = {};
      steps.push(step);
      promise.then((run) => ((step.run = run), play()));
    },
    // The focus goes over to the box that replaces its own, and so does a half-typed command.
    redrawing(redraw) {
      const input = focused();
      const back = boxes.has(input) && place(input);
      redraw();
      if (!back || input.isConnected) return;
      const was = playing;
      playing = true;
      back();
      const draft = boxes.get(input).takeCommand();
      if (draft) edit("insertText", draft);
      playing = was;
    },
  };
}

const queue = makeQueue();
