// Files in: chosen or dropped, alone or in folders. Files out: downloads.
import { button, byId, checkbox, h, render } from "./dom.js";
import { inTurn, now, on, post, send } from "./server.js";

const MOST_BYTES = 100_000_000;
const IN_FOLDERS = /^[^.~].*\.(dxf|svg|csv|tsv|xlsx|xlsm|rul)$/i;
const chooser = byId("files");
const options = { labels: null, split: false, r12: false };
let use = "parts",
  added = () => {};

export const whenAdded = (listener) => {
  added = listener;
};

// `purpose` is parts, stock, machine or project.
export function chooseFiles(purpose) {
  chooser.click();
  use = purpose;
}

// `found` is a list of files, or the promise of one.
function add(found, purpose) {
  inTurn(async () => {
    const names = [],
      refusals = [];
    for (const file of await found) {
      try {
        names.push(await upload(file, names));
      } catch (error) {
        refusals.push(error.message);
      }
    }
    if (names.length) await send("add_files", { names, use: purpose });
    if (purpose === "parts" || purpose === "project") added(names);
    if (refusals.length) throw new Error(refusals.slice(0, 5).join(" "));
  }, "Reading…");
}

async function upload(file, taken) {
  if (file.size > MOST_BYTES) {
    throw new Error(`${file.name}: it is larger than 100 MB, which is the limit. Split it.`);
  }
  // Two folders may each have a file of one name.
  let name = file.name;
  const isTaken = () => taken.some((each) => each.toLowerCase() === name.toLowerCase());
  for (let n = 2; isTaken(); n += 1) name = file.name.replace(/(\.[^.]*)?$/, ` (${n})$1`);
  return (await (await post(`/file/upload?name=${encodeURIComponent(name)}`, file)).json()).name;
}

// Hidden folders hold backups and deleted files, which must not be cut.
const isWanted = ({ name, isDirectory }) =>
  isDirectory ? !name.startsWith(".") : IN_FOLDERS.test(name);

async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((done, fail) => entry.file(done, fail))];
  const reader = entry.createReader(),
    files = [];
  for (
    let batch;
    (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length;
  ) {
    for (const each of batch.filter(isWanted)) files.push(...(await filesIn(each)));
  }
  return files;
}

chooser.onclick = chooser.oncancel = () => {
  use = "parts";
};
chooser.onchange = () => {
  add([...chooser.files], use);
  chooser.value = "";
  use = "parts";
};
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) document.body.classList.remove("dropping");
});
addEventListener("drop", (event) => {
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  if (!items.length) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesIn(entry) : [item.getAsFile()];
  });
  add(
    Promise.all(found).then((lists) => lists.flat()),
    "parts",
  );
});

export const isChecked = () => Boolean(now.layout?.valid && !now.layout.outdated);

export function download(suffix) {
  byId("formats").hidePopover();
  inTurn(async () => {
    const response = await post("/file/download", JSON.stringify({ suffix, ...options }));
    const name = response.headers.get("content-disposition").split("''")[1];
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), {
      href,
      download: decodeURIComponent(name),
    }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }, "Writing the file…");
}

function showFormats() {
  const formats = now.job?.formats ?? [],
    dxf = formats.find((each) => each.suffix === ".dxf");
  byId("dxf").disabled = !isChecked() || !dxf || Boolean(dxf.refusal);
  byId("dxf").title =
    dxf?.refusal || (isChecked() ? "" : "Only a checked layout can be downloaded.");
  byId("more").disabled = byId("save").disabled = !now.job?.ready;
  render(
    byId("formats"),
    formats
      .filter((each) => each !== dxf)
      .map(({ suffix, title, refusal }) =>
        button([title, h("span.soft", {}, suffix)], () => download(suffix), {
          disabled: Boolean(refusal) || !(isChecked() || suffix === ".job.json"),
          title: refusal,
        }),
      ),
    h("hr"),
    checkbox("A file for each sheet", options.split, (is) => {
      options.split = is;
    }),
    checkbox("Part names in DXF too", options.labels, (is) => {
      options.labels = is || null;
    }),
    checkbox("DXF R12, for old controllers", options.r12, (is) => {
      options.r12 = is;
    }),
  );
}

on("job", showFormats);
on("layout", showFormats);
byId("dxf").onclick = () => download(".dxf");
byId("open").onclick = () => chooseFiles("project");
// A layout that breaks a rule is refused with the reason, rather than lost in a job file.
byId("save").onclick = () =>
  download(now.layout?.picture && !now.layout.outdated ? ".json" : ".job.json");
