// Walks through the lesson that app/export/lesson.py has written into the page.

const lesson = JSON.parse(byId("content").textContent);
const player = new Player();
const answers = [];
let place = 0;
let variant = null;

// Buttons are kept while their labels stay, so that the keyboard does not lose its place.
function offer(id, labels, pressed, choose) {
  const group = byId(id);
  if (group.dataset.labels !== JSON.stringify(labels)) {
    group.dataset.labels = JSON.stringify(labels);
    group.replaceChildren(...labels.map((textContent) => Object.assign(document.createElement("button"), { textContent })));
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
  byId("prompt").textContent = question?.prompt ?? "";
  offer("choices", question?.choices ?? [], answer, (k) => (answers[place] ??= k));
  [...byId("choices").children].forEach((button, k) => button.classList.toggle("right", isAnswered && k === question.right));
  let verdict = "";
  if (isAnswered) {
    verdict = answer === question.right ? "Right." : `The answer is “${question.choices[question.right]}”.`;
    verdict += ` ${question.explanation}`;
  }
  byId("verdict").textContent = verdict;
}

function show() {
  const { text, question, asked, scene } = lesson.steps[place];
  const awaitsAnswer = Boolean(question) && answers[place] === undefined;
  const isLast = place === lesson.steps.length - 1;
  const isOver = isLast && !awaitsAnswer;
  const shown = awaitsAnswer ? asked : (lesson.variants[variant]?.scene ?? scene);

  byId("text").textContent = [place === 0 && lesson.text, text].filter(Boolean).join("\n");
  showQuestion(question, answers[place]);
  const variants = isOver ? lesson.variants : [];
  const pressed = variant ?? variants.findIndex((each) => each.scene === shown);
  offer("variants", variants.map(({ label }) => label), pressed, (k) => (variant = k));
  variants.forEach(({ label, scene }, k) => {
    const score = Object.assign(document.createElement("small"), { textContent: lesson.scores[scene] });
    Object.assign(byId("variants").children[k], { ariaLabel: label, title: score.textContent }).replaceChildren(label, score);
  });
  byId("task").textContent = isOver && lesson.task ? `To try in the dashboard: ${lesson.task}` : "";
  byId("steps").hidden = lesson.steps.length < 2;
  byId("place").textContent = `${place + 1} of ${lesson.steps.length}`;
  byId("back").disabled = place === 0;
  byId("next").disabled = isLast || awaitsAnswer;
  // The program's own MathML; all that a lecturer writes is set as text.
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
for (const kind of ["pointerover", "focusin"]) {
  byId("formula").addEventListener(kind, ({ target }) => {
    const meaning = target.closest("[data-meaning]")?.dataset.meaning;
    if (meaning) byId("meaning").textContent = meaning;
  });
}
show();
