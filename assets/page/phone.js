// A participant's page: the host's request, their own marks, and what is not saved yet.

const PROMPTS = { points: "Tap the plot to add a point.", sketch: "Draw the curve that you expect." };
const STROKE_POINTS = 100;
const part = (id) => document.getElementById(id);
const code = new URLSearchParams(location.search).get("room")?.trim();
let state, saved, picture, isRefused;
const isClosed = () => state.paused || state.is_settled || state.shows_tally;

// The saved marks, as they will be once the waiting actions have arrived.
function ownMarks() {
  const marks = { ...saved, points: [...saved.points], strokes: [...saved.strokes] };
  for (const action of link.waiting()) {
    if (action.do === "rename") marks.name = action.name;
    if (action.number !== state.number) continue;
    if (action.do === "point") marks.points.push([action.x, action.y]);
    if (action.do === "stroke") marks.strokes.push([action.x, action.y, action.spread]);
    if (action.do === "answer") marks.choice = action.choice;
    if (action.do === "undo" && state.task === "question") marks.choice = null;
    else if (action.do === "undo") marks[state.task === "points" ? "points" : "strokes"].pop();
  }
  return marks;
}

// The number keeps a late action from going to another of the host's requests.
function act(action, { number } = state) {
  part("error").textContent = "";
  link.act({ ...action, number });
}

function finish(path, asked) {
  if (asked.paused) return;
  const every = Math.ceil(path.length / STROKE_POINTS);
  const kept = path.filter((_, k) => k % every === 0 || k === path.length - 1);
  const [x, y] = [asked.x, asked.y].map((axis, k) => kept.map((place) => valueAt(axis, place[k])));
  if (asked.task === "points") act({ do: "point", x: x[0], y: y[0] }, asked);
  else act({ do: "stroke", x, y, spread: part("spread").valueAsNumber }, asked);
}

function promptText() {
  if (!state.paused) return state.prompt || PROMPTS[state.task];
  if (state.task === "sketch" && !state.hides_data) return "The data have been revealed. Look at the screen.";
  return "The host has paused the room.";
}

// The server has typeset each text that has mathematics, and escaped the rest of it.
function written(text) {
  const innerHTML = new Map(state.typeset).get(text);
  return innerHTML ? Object.assign(document.createElement("span"), { innerHTML }) : text;
}

function verdict(choice) {
  if (state.task !== "question") return [];
  if (!state.is_settled && state.shows_tally) return ["The vote is closed. Look at the screen."];
  if (!state.is_settled) return state.vote > 1 ? ["Second vote: choose again."] : [];
  const why = written(state.explanation);
  if (state.poll) return ["The poll is closed. ", why];
  return choice === state.right ? ["Right. ", why] : ["The answer is “", written(state.choices[state.right]), "”. ", why];
}

function showState() {
  document.title = part("title").textContent = state.title || "Bayesian field theory";
  part("prompt").replaceChildren(written(promptText()));
  part("plot").hidden = state.task === "question";
  part("width").hidden = state.task !== "sketch";
  part("choices").hidden = state.task !== "question";
  part("pad").classList.toggle("closed", state.paused);
  showAxis(state.x, part("x-ticks"), part("x-label"), "left");
  showAxis(state.y, part("y-ticks"), part("y-label"), "bottom");
  const buttons = state.choices.map((label, choice) => {
    const onclick = () => act({ do: "answer", choice });
    const disabled = isClosed();
    const button = Object.assign(document.createElement("button"), { onclick, disabled });
    button.append(written(label));
    return button;
  });
  part("choices").replaceChildren(...buttons);
}

function statusText() {
  const [waiting, trouble] = [link.waiting().length, link.trouble() || (link.isOnline() ? "" : "Connecting…")];
  if (!waiting) return trouble || (part("error").textContent ? "The rest is saved." : "All saved.");
  return trouble ? `${trouble} Waiting to be sent: ${waiting}.` : "Sending…";
}

function show() {
  const isIn = state && saved && !isRefused;
  part("room").hidden = !isIn;
  part("entry").hidden = !isRefused;
  part("status").textContent = isRefused ? "" : statusText();
  if (!isIn) return;
  const { name, points, strokes, choice } = ownMarks();
  const count = { points: points.length, sketch: strokes.length, question: choice === null ? 0 : 1 }[state.task];
  part("undo").disabled = !count || isClosed();
  if (document.activeElement !== part("name")) part("name").value = name;
  [...part("choices").children].forEach((button, k) => button.setAttribute("aria-pressed", k === choice));
  part("verdict").replaceChildren(...verdict(choice));
  const isSketch = state.task === "sketch";
  draw(state, isSketch ? [] : points, isSketch ? strokes : [], part("spread").valueAsNumber, picture);
}

let newestPicture;
function hear(message) {
  if (message.state && state && message.state.number !== state.number) part("error").textContent = "";
  if (message.state) (state = message.state), showState();
  if (message.marks) saved = message.marks;
  if (message.picture === "") picture = newestPicture = null;
  if (message.picture) {
    const image = (newestPicture = new Image());
    image.onload = () => newestPicture && ((picture = image), show());
    image.src = `data:image/png;base64,${message.picture}`;
  }
  if (message.refused) isRefused = true;
  const problem = message.refused ?? (message.error && `Not saved. ${message.error}`);
  if (problem) part("error").textContent = problem;
  show();
}

const draw = makePad(part("pad"), () => state, finish, show);
const link = code && connect(code, hear);
if (link) {
  part("undo").onclick = () => act({ do: "undo" });
  part("name").onchange = () => act({ do: "rename", name: part("name").value });
  addEventListener("resize", show);
  show();
} else part("entry").hidden = false;
