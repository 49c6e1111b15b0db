// Pans, zooms and drags in a picture. The report and `nest serve` share it.
import { Painter } from "./painter.js";

const PADDING = 8; // pixels

// Events: "hover" and "pick" carry a copy or null. Where `movable`, "drag" and "drop" carry a
// copy and the sheet and position that it has been dragged to.
export class Viewer extends Painter {
  sheet = null; // the one that is fitted, or all
  movable = false;
  #fitted = true;

  constructor(canvas, tooltip) {
    super(canvas);
    this.tooltip = tooltip;
    this.#listen();
    new ResizeObserver(() => {
      canvas.width = devicePixelRatio * canvas.clientWidth;
      canvas.height = devicePixelRatio * canvas.clientHeight;
      if (this.#fitted) this.fit(this.sheet);
      this.refresh(true);
      this.paint();
    }).observe(canvas);
  }

  // A view that the user has moved stays where it is, unless `anew`.
  show(data, anew = false) {
    if (this.data && !anew) this.view.zoom *= this.data.scale / data.scale;
    super.show(data);
    if (this.drag?.copy) this.drag = null;
    this.tooltip.hidden = true;
    if (anew || this.#fitted) this.fit(anew ? null : this.sheet);
  }

  // Where a point of a sheet is in the window.
  onScreen(place, x, y) {
    const { data, view } = this,
      [dx, dy] = data.sheets[place].shift;
    const box = this.canvas.getBoundingClientRect();
    return [
      box.x + view.x + view.zoom * (dx + x * data.scale),
      box.y + view.y - view.zoom * (dy + y * data.scale * data.stretch),
    ];
  }

  fit(place = null) {
    const { data, canvas, view } = this,
      sheet = data?.sheets?.[place];
    this.sheet = sheet ? place : null;
    this.#fitted = true;
    if (!data || !canvas.clientWidth) return;
    const rim = 2.4 * data.title;
    const [left, bottom, right, top] = sheet
      ? sheet.bounds.map((side, k) => side + (k < 2 ? -rim : rim))
      : data.bounds;
    const [across, down] = [canvas.clientWidth - 2 * PADDING, canvas.clientHeight - 2 * PADDING];
    view.zoom = Math.min(across / (right - left), down / (top - bottom));
    view.x = (canvas.clientWidth - view.zoom * (left + right)) / 2;
    view.y = (canvas.clientHeight + view.zoom * (bottom + top)) / 2;
    this.refresh(true);
  }

  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const { view } = this;
    factor = Math.min(Math.max(view.zoom * factor, 0.1), 2000) / view.zoom;
    view.zoom *= factor;
    this.panBy((view.x - x) * (factor - 1), (view.y - y) * (factor - 1));
  }

  panBy(dx, dy) {
    this.view.x += dx;
    this.view.y += dy;
    this.#fitted = false;
    this.refresh();
  }

  #pointOf(event) {
    const { x, y, zoom } = this.view;
    return [(event.offsetX - x) / zoom, (y - event.offsetY) / zoom];
  }

  #copyAt(event) {
    const [x, y] = this.#pointOf(event);
    this.pen.resetTransform();
    const hit = (copy) =>
      Math.hypot(copy.centre.x - x, copy.centre.y - y) <= copy.radius &&
      this.pen.isPointInPath(this.outlineOf(copy), x, y, "evenodd");
    return this.selected && hit(this.selected)
      ? this.selected
      : (this.copies.findLast(hit) ?? null);
  }

  #tell(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  #hover(copy, event) {
    if (copy !== this.hovered) {
      this.hovered = copy;
      this.canvas.style.cursor = copy && this.movable ? "move" : "";
      this.#tell("hover", copy);
      this.refresh();
    }
    const { tooltip, canvas } = this;
    tooltip.hidden = !copy;
    if (!copy) return;
    const [x, y, degrees] = [copy.x, copy.y, copy.degrees].map((n) => Number(n.toPrecision(6)));
    const where = this.data.preview
      ? []
      : [
          `sheet ${copy.place + 1}, at (${x}, ${y})`,
          `turned ${degrees}°${copy.mirrored ? ", mirrored" : ""}${copy.locked ? ", pinned" : ""}`,
        ];
    const lines = [copy.part.name, `${copy.part.size} ${this.data.units}`, copy.part.material];
    tooltip.textContent = [...lines, ...where].filter(Boolean).join("\n");
    tooltip.style.left = `${Math.min(event.offsetX + 14, canvas.clientWidth - 220)}px`;
    tooltip.style.top = `${Math.min(event.offsetY + 14, canvas.clientHeight - 110)}px`;
  }

  // The dragged copy goes to the sheet under the pointer, or else stays with its own.
  #carry(event) {
    const { drag, data } = this,
      { copy } = drag,
      [x, y] = this.#pointOf(event);
    [drag.dx, drag.dy] = [x - drag.start[0], y - drag.start[1]];
    const under = data.sheets.findIndex(
      ({ bounds: [left, bottom, right, top] }) =>
        left <= x && x <= right && bottom <= y && y <= top,
    );
    const sheet = under < 0 ? copy.place : under;
    const [from, to] = [data.sheets[copy.place].shift, data.sheets[sheet].shift];
    drag.to = {
      sheet,
      x: copy.x + (drag.dx + from[0] - to[0]) / data.scale,
      y: data.stretch === 1 ? copy.y + (drag.dy + from[1] - to[1]) / data.scale : copy.y,
    };
    this.#tell("drag", drag);
    this.refresh();
  }

  #listen() {
    const { canvas } = this;
    canvas.onpointerdown = (event) => {
      if (!this.data || event.button > 1) return;
      const copy = this.movable && event.button === 0 ? this.#copyAt(event) : null;
      const start = this.#pointOf(event);
      this.drag = { x: event.clientX, y: event.clientY, travel: 0, copy, start };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      const { drag } = this;
      if (this.data) this.#hover(drag ? null : this.#copyAt(event), event);
      if (!drag || drag.dropped) return;
      const dx = event.clientX - drag.x,
        dy = event.clientY - drag.y;
      Object.assign(drag, { x: event.clientX, y: event.clientY });
      drag.travel += Math.hypot(dx, dy);
      if (!drag.copy) this.panBy(dx, dy);
      else if (drag.travel >= 4) this.#carry(event);
    };
    canvas.onpointerup = (event) => {
      const { drag } = this;
      if (drag?.to) {
        drag.dropped = true; // It stays in sight until the next layout is shown.
        this.#tell("drop", drag);
        return;
      }
      this.drag = null;
      if (drag && drag.travel < 4) this.#tell("pick", this.#copyAt(event));
    };
    canvas.onpointercancel = () => this.letGo();
    canvas.onpointerleave = () => this.#hover(null);
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
        this.zoomBy(factor, event.offsetX, event.offsetY);
      },
      { passive: false },
    );
    canvas.addEventListener("keydown", (event) => {
      if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
      const act = {
        ArrowLeft: () => this.panBy(60, 0),
        ArrowRight: () => this.panBy(-60, 0),
        ArrowUp: () => this.panBy(0, 60),
        ArrowDown: () => this.panBy(0, -60),
        "+": () => this.zoomBy(1.5),
        "-": () => this.zoomBy(1 / 1.5),
        0: () => this.fit(this.sheet),
      }[event.key];
      if (act) event.preventDefault();
      act?.();
    });
  }

  letGo() {
    this.drag = null;
    this.refresh();
  }
}
