// The list of parts, under the files that they came from.
import { button, byId, checkbox, field, h, input, message, render } from "./dom.js";
import { change, now, on } from "./server.js";
import { markPart, showDrawing } from "./stage.js";

const ROWS_AT_ONCE = 100,
  MANY = 8;
const opened = new Set();
let search = "",
  rows = ROWS_AT_ONCE;

const edit = (numbers, name) => (value) => change("edit_parts", { numbers, field: name, value });

export const pathOf = (lines, end) => lines.map((line) => `M${line.join(" ")}${end}`).join("");

function thumbnail({ outline, colour, bar }) {
  const [length, width] = bar ? [1000, 160] : outline.extent;
  const rings = bar ? [[0, 0, 1000, 0, 1000, 160, 0, 160]] : outline.rings;
  return h(
    "svg",
    { viewBox: `-20 ${-width - 20} ${length + 40} ${width + 40}`, "aria-hidden": "true" },
    h("path.shape", { d: pathOf(rings, "Z"), fill: colour }),
    h("path.marks", { d: pathOf(outline.marks, "") }),
    h("path.marks.doubts", { d: pathOf(outline.doubts, "") }),
  );
}

function sizeOf(part, number) {
  if (!part.length)
    return h("span.soft", {}, `${part.size.replace(" x ", " × ")} ${now.job.units}`);
  const side = (name, label) =>
    input(part[name], edit([number], name), { "aria-label": `${label} of ${part.name}` });
  return h(
    "span.size.soft",
    {},
    side("length", "Length"),
    !part.bar && ["×", side("width", "Width")],
  );
}

function partRow(part, number, file, placed) {
  const named = (label, more) => ({ "aria-label": `${label} of ${part.name}`, ...more });
  const isOpen = opened.has(part.name),
    count = placed?.get(part.name);
  const drawing = file.drawings.find((name) => part.name.startsWith(name.replace(/\.[^.]*$/, "")));
  return h(
    "li.part",
    {
      key: part.name,
      class: part.quantity === 0 && "out",
      onpointerenter: () => markPart(part.name),
      onpointerleave: () => markPart(null),
    },
    button(thumbnail(part), () => showDrawing(drawing ?? file.drawings[0] ?? ""), {
      class: "thumbnail",
      "aria-label": `Show ${part.name}`,
      title: "Show it as it was read",
    }),
    h(
      "div.about",
      {},
      h("b", { title: part.name }, part.name),
      count !== undefined &&
        part.quantity !== 0 &&
        count !== part.quantity &&
        h("span.badge", { class: count < part.quantity && "short" }, `${count} placed`),
      sizeOf(part, number),
    ),
    h(
      "div.fields",
      {},
      input(
        part.quantity,
        edit([number], "quantity"),
        named("Quantity", {
          type: "number",
          min: 0,
          placeholder: "any",
          title: "Quantity; 0 leaves it out",
        }),
      ),
      input(
        part.bar ? "" : part.rotations,
        edit([number], "rotations"),
        named("Rotations", {
          list: "angles",
          disabled: part.bar,
          title: "Angles in degrees, or free",
        }),
      ),
      input(
        part.material,
        edit([number], "material"),
        named("Material", { placeholder: "material" }),
      ),
      button(
        isOpen ? "▴" : "▾",
        () => {
          opened[isOpen ? "delete" : "add"](part.name);
          show();
        },
        named("More rules", { class: "icon", "aria-expanded": String(isOpen) }),
      ),
    ),
    isOpen &&
      h(
        "div.extra",
        { key: "extra" },
        field("Clearance", input(part.clearance, edit([number], "clearance"), named("Clearance"))),
        !part.bar && field("Tilt, °", input(part.tilt, edit([number], "tilt"), named("Tilt"))),
        !part.bar && checkbox("May flip", part.mirror, edit([number], "mirror"), named("Flipping")),
      ),
    part.warnings.map((text) => message("warning", text)),
  );
}

function fileBlock(file, parts, placed) {
  return h(
    "section.file",
    { key: file.name, "aria-label": file.name },
    h(
      "div.name",
      {},
      h("span", { title: file.name }, file.name),
      file.drawings.length > 0 &&
        button("Layers", () => showDrawing(file.drawings[0]), {
          class: "link",
          "aria-label": `Layers of ${file.name}`,
        }),
      button("×", () => change("remove_file", { name: file.name }), {
        class: "icon",
        "aria-label": `Remove ${file.name}`,
        title: "Remove this file",
      }),
    ),
    file.error && message("error", file.error, { role: "alert" }),
    file.warnings.map((text) => message("warning", text)),
    file.notes.map((text) => message("note", text)),
    h(
      "ul",
      { key: "parts" },
      parts.map(([number, part]) => partRow(part, number, file, placed)),
    ),
  );
}

// One value for every part that the search finds.
function forAll(numbers) {
  const all = (name, label, more) =>
    input("", (value) => value && edit(numbers, name)(value), {
      "aria-label": `${label} for all parts`,
      placeholder: label,
      title: `${label} for all parts below`,
      ...more,
    });
  return h(
    "div.all",
    { key: "all" },
    h("span.soft", {}, search ? "Found" : "All"),
    h(
      "div.fields",
      {},
      all("quantity", "Quantity", { placeholder: "Qty" }),
      all("rotations", "Rotations", { list: "angles", disabled: now.job.trade === "bar" }),
      all("material", "Material"),
    ),
  );
}

function show() {
  const { job, layout } = now;
  if (!job) return;
  if (job.parts.length <= MANY) search = "";
  const found = [...job.parts.entries()].filter(([, part]) =>
    part.name.toLowerCase().includes(search),
  );
  const shown = found.slice(0, rows);
  const placed = layout?.picture && !layout.outdated ? new Map(layout.placed) : null;
  const copies = job.parts.reduce((sum, part) => sum + (part.quantity ?? 0), 0);
  byId("count").textContent = job.parts.length ? `${copies.toLocaleString("en")} in all` : "";
  const files = job.files
    .map((file) => [file, shown.filter(([, part]) => part.file === file.name)])
    .filter(
      ([file, parts]) => parts.length || file.error || (found.length === shown.length && !search),
    );
  render(
    byId("parts"),
    !job.files.length &&
      h("p.hint", {}, "Each part appears here with its picture, size and quantity."),
    job.problem && message("error", job.problem, { role: "alert" }),
    job.notices.map((text) => message("warning", text)),
    job.parts.length > MANY &&
      h("input.search", {
        key: "search",
        type: "search",
        placeholder: "Find a part",
        "aria-label": "Find a part",
        oninput: (event) => {
          search = event.target.value.toLowerCase();
          show();
        },
      }),
    job.parts.length > 1 && forAll(found.map(([number]) => number)),
    // A file that failed comes first, so that it is not overlooked.
    files
      .sort(([a], [b]) => Boolean(b.error) - Boolean(a.error))
      .map(([file, parts]) => fileBlock(file, parts, placed)),
    found.length > rows &&
      button(
        `Show more (${(found.length - rows).toLocaleString("en")} left)`,
        () => {
          rows *= 3;
          show();
        },
        { class: "wide", key: "more" },
      ),
  );
}

let placedBefore = "";
on("job", show);
on("layout", () => {
  const placed = JSON.stringify([now.layout?.placed, now.layout?.outdated]);
  if (placed !== placedBefore) show();
  placedBefore = placed;
});
