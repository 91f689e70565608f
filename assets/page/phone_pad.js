// The surface that a participant taps and sketches on. A place is [across, up], each from 0 to 1.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function valueAt({ values }, fraction) {
  const place = fraction * (values.length - 1);
  const k = Math.min(Math.floor(place), values.length - 2);
  return values[k] + (place - k) * (values[k + 1] - values[k]);
}

function fractionOf({ values }, value) {
  let k = 0;
  while (k < values.length - 2 && values[k + 1] < value) k++;
  return (k + (value - values[k]) / (values[k + 1] - values[k])) / (values.length - 1);
}

function showAxis(axis, ticks, label, side) {
  label.textContent = axis.label;
  const marks = axis.ticks.map((value) => {
    const mark = Object.assign(document.createElement("span"), { textContent: Number(value.toPrecision(10)) });
    mark.style[side] = `${100 * fractionOf(axis, value)}%`;
    return mark;
  });
  ticks.replaceChildren(...marks);
  if (side === "bottom") ticks.style.width = `${1 + Math.max(...marks.map((mark) => mark.textContent.length))}ch`;
}

// `finish` gets the places of a press, from its start to its release, and the `request` at its start.
// From the keyboard, Enter marks a place, and in a sketch a second Enter ends the line there.
function makePad(canvas, request, finish, redraw) {
  let [path, pointer, cursor, asked] = [[], null, null, null];
  const isSketching = () => (path.length ? asked : request()).task === "sketch";
  const placeOf = ({ clientX, clientY }) => {
    const box = canvas.getBoundingClientRect();
    return [clamp((clientX - box.left) / box.width, 0, 1), clamp((box.bottom - clientY) / box.height, 0, 1)];
  };
  const end = () => {
    const done = path;
    [path, pointer] = [[], null];
    finish(done, asked);
    redraw();
  };
  canvas.onpointerdown = (event) => {
    if (event.button || pointer !== null) return;
    canvas.setPointerCapture((pointer = event.pointerId));
    [path, cursor, asked] = [[placeOf(event)], null, request()];
  };
  canvas.onpointermove = (event) => event.pointerId === pointer && isSketching() && (path.push(placeOf(event)), redraw());
  canvas.onpointerup = (event) => event.pointerId === pointer && end();
  canvas.onpointercancel = () => (([path, pointer] = [[], null]), redraw());
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1], Enter: [0, 0] }[event.key];
    if (!step) return;
    event.preventDefault();
    cursor = (cursor ?? [0.5, 0.5]).map((at, k) => clamp(at + step[k] / 40, 0, 1));
    if (!path.length) asked = request();
    if (event.key === "Enter" || path.length) path.push(cursor);
    if (event.key === "Enter" && (!isSketching() || path.length > 1)) end();
    redraw();
  };

  return function draw({ x, y }, points, strokes, spread, picture) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    const pixel = ([across, up]) => [across * width, (1 - up) * height];
    const placed = (a, b) => [fractionOf(x, a), fractionOf(y, b)];
    const line = (places, colour, thickness) => {
      pen.beginPath();
      for (const place of [places[0], ...places]) pen.lineTo(...pixel(place));
      Object.assign(pen, { strokeStyle: colour, lineWidth: thickness }).stroke();
    };
    const dot = (place, colour) => {
      pen.beginPath();
      pen.arc(...pixel(place), 6, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: colour, strokeStyle: "white", lineWidth: 2 }).fill();
      pen.stroke();
    };
    if (picture) pen.drawImage(picture, 0, 0, width, height);
    for (const at of x.ticks.map((value) => fractionOf(x, value))) line([[at, 0], [at, 1]], "#8884", 1);
    for (const at of y.ticks.map((value) => fractionOf(y, value))) line([[0, at], [1, at]], "#8884", 1);
    const curves = strokes.map(([xs, ys, own]) => [xs.map((a, k) => placed(a, ys[k])), own]);
    for (const [places, own] of isSketching() && path.length ? [...curves, [path, spread]] : curves) {
      line(places, "#d55e0040", 2 * own * height);
      line(places, "#d55e00", 3);
    }
    for (const point of points) dot(placed(...point), "#d55e00");
    if (cursor) dot(cursor, "#0072b2");
  };
}
