// Paints a layout or a drawing on a canvas, from the data that viewer_data.py gives.

const ALARM = "#d92d20",
  ACCENT = "#0b63ce";
// Past this many parts or milliseconds, the last drawing stands in while the view moves.
const MANY = 500,
  SLOW = 10;
// In pixels.
const LEGIBLE = 11.5;

function pathOf(lines, closed) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0], line[1]);
    // The first point is drawn too, so that a line of one point shows as a dot.
    for (let k = 0; k < line.length; k += 2) path.lineTo(line[k], line[k + 1]);
    if (closed) path.closePath();
  }
  return path;
}

function placed(path, matrix) {
  const result = new Path2D();
  result.addPath(path, matrix);
  return result;
}

const shapesOf = (list = []) =>
  list.map(([fill, edge, rings]) => [fill, edge, pathOf(rings, true)]);
const linesOf = (list = []) => list.map((each) => ({ ...each, path: pathOf(each.lines, false) }));

function paintShapes(pen, shapes) {
  for (const [fill, edge, path] of shapes) {
    pen.fillStyle = fill ?? "transparent";
    pen.strokeStyle = edge;
    pen.fill(path, "evenodd");
    pen.stroke(path);
  }
}

export class Painter extends EventTarget {
  // A point (x, y) of the picture shows at (view.x + view.zoom * x, view.y - view.zoom * y).
  view = { x: 0, y: 0, zoom: 1 };
  still = { image: document.createElement("canvas"), view: null, slow: false, timer: 0 };
  data = null;
  copies = [];
  marked = null; // the number of the part that stands out
  selected = null;
  hovered = null;
  drag = null;
  overlay = null;
  #stale = true;
  #frame = 0;

  constructor(canvas) {
    super();
    Object.assign(this, { canvas, pen: canvas.getContext("2d") });
  }

  show(data) {
    this.data = data;
    for (const part of (data.parts ?? []).filter((each) => each.rings)) {
      part.path ??= pathOf(part.rings, true);
      part.markPath ??= part.marks.length ? pathOf(part.marks, false) : null;
    }
    this.copies = (data.sheets ?? []).flatMap((sheet, place) =>
      sheet.placements.map((placement, index) => this.#copyOf(placement, place, index)),
    );
    this.stock = shapesOf(data.stock);
    this.badges = shapesOf(data.badges);
    this.strokes = linesOf(data.strokes);
    this.showOverlay(null);
    this.selected = this.hovered = null;
  }

  // Strokes over the picture, such as toolpaths, and numbers that give their order.
  showOverlay(overlay) {
    this.overlay = overlay && { strokes: linesOf(overlay.strokes), order: overlay.order };
    this.refresh(true);
  }

  #copyOf(placement, place, index) {
    const [number, x, y, degrees, mirrored, locked] = placement,
      { data } = this;
    const part = data.parts[number],
      [length, width] = part.extent;
    const matrix = new DOMMatrix()
      .translate(...data.sheets[place].shift)
      .scale(data.scale, data.scale * data.stretch)
      .translate(x, y)
      .rotate(degrees)
      .scale(1, mirrored ? -1 : 1)
      .translate(...part.corner)
      .scale(part.step);
    const centre = matrix.transformPoint({ x: length / 2, y: width / 2 });
    const radius = (Math.hypot(length, width * data.stretch) / 2) * part.step * data.scale;
    return { number, part, place, index, x, y, degrees, mirrored, locked, matrix, centre, radius };
  }

  outlineOf(copy) {
    return (copy.path ??= placed(copy.part.path, copy.matrix));
  }

  select(copy) {
    this.selected = copy;
    this.refresh();
  }

  mark(number) {
    if (number === this.marked) return;
    this.marked = number;
    this.refresh(true);
  }

  refresh(anew = false) {
    this.#stale ||= anew;
    this.#frame ||= requestAnimationFrame(() => this.paint());
  }

  #aim(pen) {
    const ratio = devicePixelRatio,
      { x, y, zoom } = this.view;
    pen.setTransform(ratio * zoom, 0, 0, -ratio * zoom, ratio * x, ratio * y);
    pen.lineJoin = pen.lineCap = "round";
  }

  #isVisible(x, y, radius) {
    const { view, still } = this,
      reach = view.zoom * radius;
    const across = view.x + view.zoom * x,
      down = view.y - view.zoom * y;
    return (
      across > -reach &&
      down > -reach &&
      across < still.width + reach &&
      down < still.height + reach
    );
  }

  paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { canvas, pen, view, still } = this;
    if (!this.data || !canvas.width || !canvas.height) return;
    const moved = () => ["x", "y", "zoom"].some((key) => view[key] !== still.view[key]);
    if (this.#stale || (moved() && !still.slow)) this.#paintStill();
    const factor = view.zoom / still.view.zoom,
      ratio = devicePixelRatio;
    pen.resetTransform();
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.setTransform(
      factor,
      0,
      0,
      factor,
      ratio * (view.x - factor * still.view.x),
      ratio * (view.y - factor * still.view.y),
    );
    pen.drawImage(still.image, 0, 0);
    this.#paintHighlights();
    clearTimeout(still.timer);
    if (moved()) still.timer = setTimeout(() => this.refresh(true), 150);
  }

  #paintStill() {
    const started = performance.now(),
      { canvas, data, still, view } = this;
    const pen = still.image.getContext("2d"),
      hair = 0.8 / view.zoom;
    Object.assign(still.image, { width: canvas.width, height: canvas.height });
    Object.assign(still, { width: canvas.clientWidth, height: canvas.clientHeight });
    this.#aim(pen);
    pen.lineWidth = hair;
    paintShapes(pen, this.stock);
    const shown = this.copies.filter((c) => this.#isVisible(c.centre.x, c.centre.y, c.radius));
    for (const copy of shown) {
      const faded = this.marked !== null && this.marked !== copy.number;
      pen.globalAlpha = faded ? 0.15 : this.overlay ? 0.35 : 1;
      pen.lineWidth = Math.min(hair, copy.radius / 20);
      paintShapes(pen, [[copy.part.colour, data.ink, this.outlineOf(copy)]]);
      if (copy.part.markPath && copy.radius * view.zoom > 8) {
        pen.strokeStyle = data.mark;
        pen.stroke(placed(copy.part.markPath, copy.matrix));
      }
      // A hole in doubt is cut, but nothing is laid in it.
      if (copy.part.doubts.length && copy.radius * view.zoom > 8) {
        const path = placed(pathOf(copy.part.doubts, false), copy.matrix);
        this.#paintStrokes(pen, [{ colour: data.ink, path, dashed: true }]);
      }
    }
    pen.globalAlpha = 1;
    this.#paintStrokes(pen, [...this.strokes, ...(this.overlay?.strokes ?? [])]);
    paintShapes(pen, this.badges);
    this.#paintTexts(pen);
    for (const [x, y] of data.alarms ?? []) this.#paintDisc(pen, x, y, 11, "#d92d2022", ALARM);
    for (const copy of shown.filter((each) => each.locked)) this.#paintPin(pen, copy);
    this.#paintOrder(pen);
    still.view = { ...view };
    still.slow = shown.length > MANY || performance.now() - started > SLOW;
    this.#stale = false;
  }

  // A stroke's width is in pixels. One without is a hairline.
  #paintStrokes(pen, strokes) {
    const { zoom } = this.view,
      hair = Math.min(0.8 / zoom, 0.05 * this.data.title);
    for (const { colour, path, width, dashed } of strokes) {
      pen.strokeStyle = colour;
      pen.lineWidth = width ? width / zoom : hair;
      pen.setLineDash(dashed ? [4 / zoom, 4 / zoom] : []);
      pen.stroke(path);
    }
    pen.setLineDash([]);
    pen.lineWidth = hair;
  }

  #paintTexts(pen) {
    pen.fillStyle = this.data.ink;
    pen.font = "20px system-ui, sans-serif";
    pen.textBaseline = "middle";
    for (const [text, x, y, own, anchor, degrees, growth = 1] of this.data.texts ?? []) {
      const size = Math.max(own, Math.min(own * growth, LEGIBLE / this.view.zoom));
      if (size * this.view.zoom < 5 || !this.#isVisible(x, y, size * text.length)) continue;
      this.#aim(pen);
      pen.translate(x, y);
      pen.rotate((degrees * Math.PI) / 180);
      pen.scale(size / 20, -size / 20);
      pen.textAlign = ["left", "center", "right"][2 * anchor];
      pen.fillText(text, 0, 0);
    }
  }

  // Leaves the pen at (x, y), counting in pixels.
  #paintDisc(pen, x, y, radius, fill, edge) {
    this.#aim(pen);
    pen.translate(x, y);
    pen.scale(1 / this.view.zoom, -1 / this.view.zoom);
    const disc = new Path2D();
    disc.arc(0, 0, radius, 0, 2 * Math.PI);
    pen.lineWidth = 1.5;
    paintShapes(pen, [[fill, edge, disc]]);
  }

  #paintPin(pen, copy) {
    const { x, y } = copy.matrix.transformPoint({ x: copy.part.spot[0], y: copy.part.spot[1] });
    this.#paintDisc(pen, x, y, 8, this.data.ink, "#fff");
    pen.lineWidth = 1;
    paintShapes(pen, [["#fff", "#fff", new Path2D("M-2-4.5h4l-.5 3 2 2.5h-7l2-2.5zM0 1v4")]]);
  }

  // The numbers of the pierces, as far as they have room.
  #paintOrder(pen) {
    const { view } = this,
      ratio = devicePixelRatio,
      taken = [];
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    Object.assign(pen, { fillStyle: this.data.ink, strokeStyle: "#fff", lineWidth: 3 });
    Object.assign(pen, { font: "10px system-ui, sans-serif", textAlign: "left" });
    for (const [x, y, number] of this.overlay?.order ?? []) {
      const across = view.x + view.zoom * x + 4,
        down = view.y - view.zoom * y - 7;
      const isNear = (other) => Math.abs(other[0] - across) < 40 && Math.abs(other[1] - down) < 28;
      if (!this.#isVisible(x, y, 0) || taken.some(isNear)) continue;
      taken.push([across, down]);
      pen.strokeText(number, across, down);
      pen.fillText(number, across, down);
    }
  }

  #paintHighlights() {
    const { pen, drag } = this,
      lifted = drag?.to ? drag.copy : null;
    const outline = (copy, fill, edge, width) => {
      pen.lineWidth = width / this.view.zoom;
      paintShapes(pen, [[fill, edge, this.outlineOf(copy)]]);
    };
    this.#aim(pen);
    if (lifted) outline(lifted, "#ffffffd9", "#9aa1a9", 1.5);
    for (const copy of lifted ? (drag.blamed ?? []) : this.blamed) {
      if (copy !== lifted) outline(copy, "#d92d2066", ALARM, 2);
    }
    if (lifted) {
      pen.translate(drag.dx, drag.dy);
      const broken = drag.blamed?.includes(lifted);
      outline(lifted, broken ? "#f08c84cc" : lifted.part.colour, broken ? ALARM : ACCENT, 2.5);
      return;
    }
    if (this.hovered) outline(this.hovered, null, this.data.ink, 2);
    if (this.selected) {
      outline(this.selected, null, "#fff", 5);
      outline(this.selected, null, this.blamed.includes(this.selected) ? ALARM : ACCENT, 3);
      if (this.selected.locked) this.#paintPin(pen, this.selected);
    }
  }

  get blamed() {
    return (this.data.blamedCopies ??= this.copiesAt(this.data.blamed ?? []));
  }

  // The copies for pairs of a sheet's place and a placement's index.
  copiesAt(pairs) {
    const wanted = new Set(pairs.map(String));
    return wanted.size ? this.copies.filter((c) => wanted.has(`${c.place},${c.index}`)) : [];
  }
}
