"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const canvas = byId("picture"), pen = canvas.getContext("2d"), details = byId("details");
const rows = [...document.querySelectorAll("tr[data-part]")];
// A point (x, y) of the picture shows at (view.x + view.zoom * x, view.y - view.zoom * y).
const view = { x: 0, y: 0, zoom: 1 };
// The last full drawing. Where drawing is slow, it stands in while the view moves.
const still = { image: document.createElement("canvas"), view: null, slow: false, timer: 0 };
let chosen = null, hovered = null, hoveredRow = null, drag = null, frame = 0, stale = true;

function pathOf(lines, closed) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0], line[1]);
    for (let k = 0; k < line.length; k += 2) path.lineTo(line[k], line[k + 1]);
    if (closed) path.closePath();
  }
  return path;
}

for (const part of data.parts.filter((each) => each.rings)) {
  part.path = pathOf(part.rings, true);
  part.markPath = part.marks.length ? pathOf(part.marks, false) : null;
  part.extent = [0, 1].map((axis) =>
    part.rings[0].reduce((most, value, k) => (k % 2 === axis ? Math.max(most, value) : most), 0));
}
const copies = data.sheets.flatMap((sheet, place) => sheet.placements.map((placement) => {
  const [number, x, y, degrees, mirrored] = placement, part = data.parts[number];
  const matrix = new DOMMatrix()
    .translate(sheet.shift[0], sheet.shift[1]).scale(1, data.stretch)
    .translate(x * data.scale, y * data.scale).rotate(degrees).scale(1, mirrored ? -1 : 1)
    .translate(part.corner[0], part.corner[1]);
  const [length, width] = part.extent;
  const centre = matrix.transformPoint({ x: length / 2, y: width / 2 });
  const radius = Math.hypot(length, width * data.stretch) / 2;
  return { number, part, place, placement, matrix, centre, radius };
}));
const shapesOf = (list) => list.map(([fill, edge, rings]) => [fill, edge, pathOf(rings, true)]);
const stock = shapesOf(data.stock), badges = shapesOf(data.badges);
const strokes = Object.entries(data.strokes).map(([ink, lines]) => [ink, pathOf(lines, false)]);

function aim(context) {
  const ratio = devicePixelRatio, zoom = ratio * view.zoom;
  context.setTransform(zoom, 0, 0, -zoom, ratio * view.x, ratio * view.y);
}

function isVisible(x, y, radius) {
  const across = view.x + view.zoom * x, down = view.y - view.zoom * y, reach = view.zoom * radius;
  return across > -reach && down > -reach
    && across < canvas.clientWidth + reach && down < canvas.clientHeight + reach;
}

function placed(copy, path) {
  const result = new Path2D();
  result.addPath(path, copy.matrix);
  return result;
}

function paintShapes(context, shapes) {
  for (const [fill, edge, path] of shapes) {
    context.fillStyle = fill;
    context.strokeStyle = edge;
    context.fill(path, "evenodd");
    context.stroke(path);
  }
}

function paintAll() {
  const started = performance.now(), context = still.image.getContext("2d");
  const marked = hoveredRow ?? chosen, hair = 0.8 / view.zoom;
  still.image.width = canvas.width;
  still.image.height = canvas.height;
  aim(context);
  context.lineWidth = hair;
  context.lineJoin = context.lineCap = "round";
  paintShapes(context, stock);
  for (const copy of copies) {
    if (!isVisible(copy.centre.x, copy.centre.y, copy.radius)) continue;
    context.globalAlpha = marked === null || marked === copy.number ? 1 : 0.15;
    context.lineWidth = Math.min(hair, copy.radius / 20);
    copy.path ??= placed(copy, copy.part.path);
    paintShapes(context, [[copy.part.colour, data.ink, copy.path]]);
    if (copy.part.markPath && copy.radius * view.zoom > 8) {
      context.strokeStyle = data.mark;
      context.stroke(placed(copy, copy.part.markPath));
    }
  }
  context.globalAlpha = 1;
  context.lineWidth = Math.min(hair, 0.05 * data.title);
  for (const [ink, path] of strokes) {
    context.strokeStyle = ink;
    context.stroke(path);
  }
  paintShapes(context, badges);
  paintTexts(context);
  still.view = { ...view };
  still.slow = copies.length > 500 || performance.now() - started > 10;
  stale = false;
}

function paintTexts(context) {
  context.fillStyle = data.ink;
  context.font = "20px system-ui, sans-serif";
  context.textBaseline = "middle";
  for (const [text, x, y, size, anchor, degrees] of data.texts) {
    if (size * view.zoom < 5 || !isVisible(x, y, size * text.length)) continue;
    aim(context);
    context.translate(x, y);
    context.rotate((degrees * Math.PI) / 180);
    context.scale(size / 20, -size / 20);
    context.textAlign = ["left", "center", "right"][2 * anchor];
    context.fillText(text, 0, 0);
  }
}

function paint() {
  frame = 0;
  if (!canvas.width || !canvas.height) return;
  const moved = () => ["x", "y", "zoom"].some((key) => view[key] !== still.view[key]);
  if (stale || (moved() && !still.slow)) paintAll();
  const factor = view.zoom / still.view.zoom, ratio = devicePixelRatio;
  pen.resetTransform();
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.setTransform(factor, 0, 0, factor,
    ratio * (view.x - factor * still.view.x), ratio * (view.y - factor * still.view.y));
  pen.drawImage(still.image, 0, 0);
  if (hovered) {
    aim(pen);
    pen.lineWidth = 2.5 / view.zoom;
    pen.stroke(placed(hovered, hovered.part.path));
  }
  clearTimeout(still.timer);
  if (moved()) still.timer = setTimeout(() => refresh(true), 150);
}

function refresh(anew) {
  stale ||= anew;
  frame ||= requestAnimationFrame(paint);
}

function fit() {
  const sheet = data.sheets[byId("sheet").value], rim = 2.2 * data.title;
  const [left, bottom, right, top] =
    sheet ? sheet.bounds.map((side, k) => side + (k < 2 ? -rim : rim)) : data.bounds;
  view.zoom = Math.min(canvas.clientWidth / (right - left), canvas.clientHeight / (top - bottom));
  view.x = (canvas.clientWidth - view.zoom * (left + right)) / 2;
  view.y = (canvas.clientHeight + view.zoom * (bottom + top)) / 2;
  const only = sheet ?? (data.sheets.length === 1 ? data.sheets[0] : null);
  byId("about").textContent = only ? only.about : "Drag to pan, scroll to zoom.";
  refresh(true);
}

function zoomBy(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  factor = Math.min(Math.max(view.zoom * factor, 0.1), 2000) / view.zoom;
  Object.assign(view, {
    x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, zoom: view.zoom * factor });
  refresh(false);
}

function panBy(dx, dy) {
  Object.assign(view, { x: view.x + dx, y: view.y + dy });
  refresh(false);
}

function copyAt(event) {
  const x = (event.offsetX - view.x) / view.zoom, y = (view.y - event.offsetY) / view.zoom;
  pen.resetTransform();
  return copies.find((copy) => Math.hypot(copy.centre.x - x, copy.centre.y - y) <= copy.radius
    && pen.isPointInPath(placed(copy, copy.part.path), x, y, "evenodd")) ?? null;
}

function markRows(name, number) {
  for (const row of rows) row.classList.toggle(name, Number(row.dataset.part) === number);
}

function hover(copy, event) {
  if (copy !== hovered) {
    hovered = copy;
    markRows("hovered", copy?.number);
    refresh(false);
  }
  details.hidden = !copy;
  if (!copy) return;
  const [x, y, degrees] = copy.placement.slice(1, 4).map((n) => Number(n.toPrecision(6)));
  details.textContent = [
    copy.part.name, `${copy.part.size} ${data.units}`, copy.part.material,
    `sheet ${copy.place + 1}, at (${x}, ${y})`,
    `turned ${degrees}°${copy.placement[4] ? ", mirrored" : ""}`,
  ].filter(Boolean).join("\n");
  details.style.left = `${Math.min(event.offsetX + 14, canvas.clientWidth - 220)}px`;
  details.style.top = `${Math.min(event.offsetY + 14, canvas.clientHeight - 110)}px`;
}

function choose(number) {
  chosen = number === chosen ? null : number;
  markRows("chosen", chosen);
  document.querySelector("#parts tr.chosen")?.scrollIntoView({ block: "nearest" });
  refresh(true);
}

canvas.onpointerdown = (event) => {
  drag = { x: event.clientX, y: event.clientY, travel: 0 };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  hover(drag ? null : copyAt(event), event);
  if (!drag) return;
  const dx = event.clientX - drag.x, dy = event.clientY - drag.y;
  drag = { x: event.clientX, y: event.clientY, travel: drag.travel + Math.hypot(dx, dy) };
  panBy(dx, dy);
};
canvas.onpointerup = (event) => {
  if (drag && drag.travel < 4) choose(copyAt(event)?.number ?? null);
  drag = null;
};
canvas.onpointercancel = () => { drag = null; };
canvas.onpointerleave = () => hover(null);
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
}, { passive: false });
canvas.onkeydown = (event) => {
  const steps = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
  if (steps[event.key]) panBy(...steps[event.key]);
  if (event.key === "+" || event.key === "-") zoomBy(event.key === "+" ? 1.5 : 1 / 1.5);
};
for (const row of rows) {
  const number = Number(row.dataset.part);
  row.onclick = () => choose(number);
  row.onkeydown = (event) => { if (event.key === "Enter") choose(number); };
  row.onpointerenter = () => { hoveredRow = number; refresh(true); };
  row.onpointerleave = () => { hoveredRow = null; refresh(true); };
}
byId("sheet").onchange = byId("fit").onclick = fit;
byId("zoom-in").onclick = () => zoomBy(1.5);
byId("zoom-out").onclick = () => zoomBy(1 / 1.5);
new ResizeObserver(() => {
  canvas.width = devicePixelRatio * canvas.clientWidth;
  canvas.height = devicePixelRatio * canvas.clientHeight;
  fit();
}).observe(canvas);
