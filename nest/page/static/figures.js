// The figures above the picture, the curve of the run, and the line that says what is going on.
import { byId, h, render } from "./dom.js";
import { now, on } from "./server.js";

const [WIDTH, HEIGHT, LEFT] = [210, 56, 40];

function curve(steps) {
  if (steps.length < 2 || steps.at(-1)[0] === steps[0][0]) return null;
  const end = Math.max(steps.at(-1)[0], 1e-3),
    values = steps.map(([, value]) => 100 * value);
  // The first layout is a rough one, and would flatten the rest.
  const low = Math.floor(Math.min(...values.slice(1)) - 0.1),
    high = Math.ceil(Math.max(...values) + 0.1);
  const x = (seconds) => (LEFT + ((WIDTH - LEFT - 2) * seconds) / end).toFixed(1);
  const y = (value) => (42 - (38 * Math.max(value - low, 0)) / (high - low)).toFixed(1);
  const line = `M${x(steps[0][0])},${y(values[0])}${steps.map(([t], k) => `H${x(t)}V${y(values[k])}`).join("")}`;
  const text = (across, down, words) =>
    h("text", { x: across, y: down, "text-anchor": "end" }, words);
  return h(
    "svg.curve",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Curve of the run" },
    h("path.area", { d: `${line}V42H${x(steps[0][0])}Z` }),
    h("path.line", { d: line }),
    text(LEFT - 5, 11, `${high}%`),
    text(LEFT - 5, 43, `${low}%`),
    text(WIDTH - 2, 54, `${Number(end.toPrecision(2))} s`),
  );
}

function showFigures() {
  const { layout } = now,
    facts = new Map(layout?.picture ? layout.facts : []);
  const figure = (name, label, props = {}) =>
    h("div", props, h("dt", {}, label), h("dd", {}, facts.get(name) ?? "–"));
  const unplaced = facts.get("Unplaced") ?? "0",
    isPriced = /\d/.test(facts.get("Cost") ?? "0");
  render(
    byId("figures"),
    h(
      "dl",
      { class: (!layout?.picture || layout.outdated || !layout.valid) && "faded" },
      figure("Utilization", "Utilization", { id: "utilization" }),
      figure("Stock used", "Stock used"),
      figure("Parts placed", "Placed"),
      unplaced !== "0" && figure("Unplaced", "Not placed", { class: "bad" }),
      ["Kits", "Value"].filter((name) => facts.has(name)).map((name) => figure(name, name)),
      isPriced ? figure("Cost", "Cost") : figure("", "Cost", { title: "Give the stock a price" }),
    ),
    layout?.picture && curve(layout.curve),
  );
}

function stateOf({ state, layout, job, doing }) {
  if (doing) return ["busy", doing];
  if (state.stopping) return ["busy", "Stopping…"];
  if (state.compiling)
    return [
      "busy",
      state.compiling +
        (state.running && layout?.picture ? " Until then, the layout is a rough one." : ""),
    ];
  if (state.running) {
    return [
      "busy",
      state.elapsed === null
        ? "Preparing…"
        : `Improving, ${Math.max(Math.ceil(state.seconds - state.elapsed), 0)} s left`,
    ];
  }
  if (state.error)
    return ["bad", state.error.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase())];
  if (!job?.ready) return ["", "There is no part to lay out yet."];
  if (!layout?.picture || layout.outdated)
    return ["", "Look over the parts and the stock, then press Nest."];
  if (!layout.valid)
    return [
      "bad",
      "A rule is broken, so this layout cannot be downloaded. Move the part, undo, or press Nest.",
    ];
  return ["good", `Checked. ${state.ending}`];
}

function showState() {
  const { state } = now;
  if (!state) return;
  const [kind, text] = stateOf(now),
    progress = byId("progress");
  byId("status").className = kind;
  // A count of seconds is not for reading aloud.
  byId("state").ariaLive = state.running && state.elapsed ? "off" : "polite";
  render(byId("state"), text);
  byId("state").title = now.layout?.proof ?? "";
  progress.hidden = !state.running || Boolean(state.compiling);
  progress.value = (state.elapsed ?? 0) / (state.seconds || 1);
}

on("layout", showFigures);
on("state", showState);
showFigures();
