// Strokes on a 24 × 24 grid.
const ICONS = {
  play: "M8 5v14l11-7z",
  pause: "M9 5v14M15 5v14",
  step: "M6 6v12l9-6zM18 6v12",
  restart: "M5 6v12M13 7l-5 5 5 5M19 7l-5 5 5 5",
  undo: "M8 6 4 10l4 4M4 10h11a4.5 4.5 0 0 1 0 9h-4",
  redo: "m16 6 4 4-4 4M20 10H9a4.5 4.5 0 0 0 0 9h4",
  eye: "M3 12q9-12 18 0-9 12-18 0zM12 10a2 2 0 1 0 .01 0",
  close: "m7 7 10 10M17 7 7 17",
};

function icon(name) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = document.createElementNS(svg.namespaceURI, "path");
  svg.setAttribute("viewBox", "0 0 24 24");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}
