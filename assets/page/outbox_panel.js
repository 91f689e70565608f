// The panel at the foot of a page that shows what is not saved, and what could not be applied.

function wordsFor({ kind, label, labels, options }, value) {
  if (kind === "cells" && value) {
    return value.flatMap((text, k) => (text === null ? [] : `${labels[k]}: ${text || "(emptied)"}`)).join(", ");
  }
  if (kind === "checkbox") return `${label}: ${value ? "yes" : "no"}`;
  if (options) return `${label}: ${options.find((option) => option[1] === value)?.[0]}`;
  if (value === null || typeof value === "object") return kind === "button" ? `Pressed “${label}”` : label;
  return `${label}: ${value === "" ? "(emptied)" : value}`;
}

// The plot in small, with a gesture's course. Its points run from 0 to 1, across and down.
function miniature(trace) {
  const canvas = Object.assign(make("canvas"), { width: 180, height: 108 });
  const pen = canvas.getContext("2d");
  Object.assign(pen, { lineWidth: 6, lineCap: "round", lineJoin: "round", strokeStyle: "#e8622c" });
  for (const [x, y] of [trace[0], ...trace]) pen.lineTo(x * canvas.width + 0.01, y * canvas.height);
  pen.stroke();
  return canvas;
}

function makePanel(dismiss) {
  const el = Object.assign(make("div"), { id: "outbox", hidden: true });
  el.setAttribute("role", "alert");
  let drawn = "";

  function listed(actions) {
    // Reasoning is sent at each pause, and its last form holds the earlier ones.
    const shown = actions.filter((each, k) => !(each.kind === "area" && actions[k + 1]?.name === each.name));
    return make("ol", "", ...shown.map(({ words, trace }) => make("li", "", words, trace ? miniature(trace) : "")));
  }

  // `trouble` is a sentence about the actions that are `waiting`. Each of `refused` says `why`.
  return function show(trouble, waiting, refused) {
    const brief = (actions) => actions.map(({ words, why }) => [words, why]);
    const described = JSON.stringify([trouble, trouble && brief(waiting), brief(refused)]);
    if (described === drawn) return;
    drawn = described;
    const parts = trouble ? [make("section", "waits", make("p", "", trouble), listed(waiting))] : [];
    if (refused.length) {
      const button = Object.assign(make("button", "", "Dismiss"), { onclick: dismiss });
      const causes = [...new Set(refused.map(({ why }) => why))];
      const lists = causes.flatMap((why) => [make("p", "", why), listed(refused.filter((each) => each.why === why))]);
      parts.push(make("section", "refused", button, ...lists));
    }
    el.replaceChildren(...parts);
    el.hidden = !parts.length;
    if (!el.isConnected) document.body.append(el);
    document.documentElement.style.setProperty("--outbox", `${el.offsetHeight}px`);
  };
}

// What pages have left in this browser for this person, the newest first, each with its key.
function leftIn(name) {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(`bftcore outbox ${name} `));
    return keys.map((key) => [key, JSON.parse(localStorage.getItem(key))]).sort(([, a], [, b]) => b.time - a.time);
  } catch {
    return []; // the browser forbids storage
  }
}
