// Walks through the lesson that app/export/lesson.py has written into the page.
// Its texts are HTML: the lecturer's words, escaped, with their formulas in MathML.

const lesson = JSON.parse(byId("content").textContent);
const player = new Player();
const answers = [];
const NO_CHOICE = -1;
let place = 0;
let variant = null;

// Buttons are kept while their labels stay, so that the keyboard does not lose its place.
function offer(id, labels, pressed, choose) {
  const group = byId(id);
  if (group.dataset.labels !== JSON.stringify(labels)) {
    group.dataset.labels = JSON.stringify(labels);
    group.replaceChildren(...labels.map((innerHTML) => Object.assign(document.createElement("button"), { innerHTML })));
  }
  [...group.children].forEach((button, k) => {
    button.ariaPressed = k === pressed;
    button.onclick = () => {
      choose(k);
      show();
    };
  });
}

function showQuestion(question, answer) {
  const isAnswered = answer !== undefined;
  byId("prompt").innerHTML = question?.prompt ?? "";
  offer("choices", question?.choices ?? [], answer, (k) => (answers[place] ??= k));
  [...byId("choices").children].forEach((button, k) => button.classList.toggle("right", isAnswered && k === question.right));
  byId("verdict").innerHTML = isAnswered ? question.verdicts[answer] : "";
}

function show() {
  const { text, question, asked, scene } = lesson.steps[place];
  const awaitsAnswer = Boolean(question) && answers[place] === undefined;
  const isLast = place === lesson.steps.length - 1;
  const isOver = isLast && !awaitsAnswer;
  const shown = awaitsAnswer ? asked : (lesson.variants[variant]?.scene ?? scene);

  byId("text").innerHTML = [place === 0 && lesson.text, text].filter(Boolean).join("\n");
  showQuestion(question, answers[place]);
  const variants = isOver ? lesson.variants : [];
  const pressed = variant ?? variants.findIndex((each) => each.scene === shown);
  offer("variants", variants.map(({ label }) => label), pressed, (k) => (variant = k));
  variants.forEach(({ label, scene }, k) => {
    const score = Object.assign(document.createElement("small"), { textContent: lesson.scores[scene] });
    const button = Object.assign(byId("variants").children[k], { innerHTML: label, title: score.textContent });
    button.ariaLabel = button.textContent;
    button.append(score);
  });
  byId("task").innerHTML = isOver && lesson.task ? `To try in the dashboard: ${lesson.task}` : "";
  byId("steps").hidden = lesson.steps.length < 2;
  byId("place").textContent = `${place + 1} of ${lesson.steps.length}`;
  byId("back").disabled = place === 0;
  byId("next").disabled = isLast || awaitsAnswer;
  byId("formula").innerHTML = lesson.formulas[shown] ?? "";
  byId("meaning").textContent = "";
  player.load(lesson.recordings[shown]);
}

for (const [id, stride] of [["back", -1], ["next", 1]]) {
  byId(id).onclick = () => {
    place += stride;
    variant = null;
    show();
  };
}
// A clicker's keys. Onward reveals the answer, goes to the next step, and at the end through the variants.
addEventListener("keydown", (event) => {
  const { key, altKey, ctrlKey, metaKey, shiftKey, repeat, target } = event;
  const stride = { PageUp: -1, ArrowLeft: -1, PageDown: 1, ArrowRight: 1 }[key];
  if (!stride || altKey || ctrlKey || metaKey || shiftKey || repeat || target.matches("input")) return;
  if (stride > 0 && lesson.steps[place].question && answers[place] === undefined) answers[place] = NO_CHOICE;
  else if (lesson.steps[place + stride]) [place, variant] = [place + stride, null];
  else if (lesson.variants[(variant ?? -1) + stride]) variant = (variant ?? -1) + stride;
  else return;
  event.preventDefault();
  show();
});
for (const kind of ["pointerover", "focusin"]) {
  byId("formula").addEventListener(kind, ({ target }) => {
    const meaning = target.closest("[data-meaning]")?.dataset.meaning;
    if (meaning) byId("meaning").textContent = meaning;
  });
}
show();
