// The report's controls.
import { Viewer } from "./viewer.js";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const rows = [...document.querySelectorAll("tr[data-part]")];
const viewer = (byId("picture").viewer = new Viewer(byId("picture"), byId("details")));
let chosen = null;

function fit() {
  const place = Number(byId("sheet").value);
  viewer.fit(place);
  const only = data.sheets[place] ?? (data.sheets.length === 1 ? data.sheets[0] : null);
  byId("about").textContent = only ? only.about : "Drag to pan, scroll to zoom.";
}

function markRows(name, number) {
  for (const row of rows) row.classList.toggle(name, Number(row.dataset.part) === number);
}

function choose(number) {
  chosen = number === chosen ? null : number;
  markRows("chosen", chosen);
  document.querySelector("#parts tr.chosen")?.scrollIntoView({ block: "nearest" });
  viewer.mark(chosen);
}

viewer.addEventListener("hover", (event) => markRows("hovered", event.detail?.number));
viewer.addEventListener("pick", (event) => choose(event.detail?.number ?? null));
for (const row of rows) {
  const number = Number(row.dataset.part);
  row.onclick = () => choose(number);
  row.onkeydown = (event) => {
    if (event.key === "Enter") choose(number);
  };
  row.onpointerenter = () => viewer.mark(number);
  row.onpointerleave = () => viewer.mark(chosen);
}
byId("sheet").onchange = byId("fit").onclick = fit;
byId("zoom-in").onclick = () => viewer.zoomBy(1.5);
byId("zoom-out").onclick = () => viewer.zoomBy(1 / 1.5);
viewer.show(data);
fit();
if (data.toolpaths) {
  const box = byId("toolpaths");
  box.onchange = () => viewer.showOverlay(box.checked ? data.toolpaths : null);
  box.onchange();
}
