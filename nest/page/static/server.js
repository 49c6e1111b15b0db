// Talks to the server, which holds the project. `now` is the last that it said.

export const now = {
  state: null,
  job: null,
  layout: null,
  command: null,
  waiting: 0,
  doing: "",
  error: "",
  lost: false,
};
const listeners = { state: [], job: [], layout: [] };
// While a run is under way, drawing its layouts takes at most about this share of the time.
const DRAWING_SHARE = 0.04,
  LEAST_PAUSE = 250,
  LONGEST_PAUSE = 5000;
let queue = Promise.resolve(),
  loading = Promise.resolve(),
  nextLayout = 0,
  timer = 0;

export const on = (topic, listener) => listeners[topic].push(listener);
export const tell = (topic) => listeners[topic].forEach((listener) => listener());

export async function post(path, body) {
  const response = await fetch(path, { method: "POST", body }).catch(() => {
    throw new Error("the server does not answer, or the file cannot be opened.");
  });
  if (response.ok) return response;
  const text = await response.text();
  throw new Error(text.startsWith("{") ? JSON.parse(text).error : text);
}

export const view = async (name, values = {}) =>
  (await post(`/view/${name}`, JSON.stringify(values))).json();

export async function send(name, values = {}) {
  const { result, state } = await (await post(`/change/${name}`, JSON.stringify(values))).json();
  hear(state);
  return result;
}

// Work is done in the order of asking, so Nest waits for the files that were dropped before it.
export function inTurn(work, doing = "") {
  now.waiting += 1;
  tell("state");
  return (queue = queue.then(async () => {
    Object.assign(now, { doing, error: "" });
    tell("state");
    try {
      await work();
      await load();
    } catch (error) {
      now.error = error.message;
      // The fields go back to what the server has.
      for (const topic of now.job ? ["job", "layout"] : []) tell(topic);
    }
    Object.assign(now, { doing: "", waiting: now.waiting - 1 });
    tell("state");
  }));
}

export const change = (name, values, doing) => inTurn(() => send(name, values), doing);

function hear(state) {
  if (now.state && state.serial < now.state.serial) return;
  if (state.running !== now.state?.running) nextLayout = 0;
  Object.assign(now, { state, lost: false });
  tell("state");
}

// Fetches whatever has changed.
function load() {
  const work = async () => {
    const { state } = now,
      isNewJob = state.job !== now.job?.revision;
    const isNewLayout = state.layout > (now.layout?.revision ?? -1);
    if (isNewJob) {
      now.job = await view("job");
      tell("job");
    }
    clearTimeout(timer);
    const pause = state.running ? nextLayout - performance.now() : 0;
    if (isNewLayout && pause > 0) timer = setTimeout(loadQuietly, pause);
    else if (isNewLayout) await loadLayout();
    if (isNewJob || (isNewLayout && !state.running)) now.command = await view("command");
    tell("state");
  };
  return (loading = loading.then(work, work));
}

async function loadLayout() {
  const started = performance.now(),
    known = now.layout;
  const layout = await view("layout", { known_parts: known?.partsKey ?? "" });
  if (layout.picture) layout.picture.parts ??= known.picture.parts;
  now.layout = layout;
  tell("layout");
  // The first layout of a run is followed soon, as the next ones gain the most.
  const pause = (performance.now() - started) / DRAWING_SHARE;
  const longest = Math.min(LONGEST_PAUSE, 500 * (1 + (now.state.elapsed ?? 0)));
  nextLayout = layout.picture
    ? performance.now() + Math.min(Math.max(pause, LEAST_PAUSE), longest)
    : 0;
}

function loadQuietly() {
  load().catch((error) => {
    now.error = error.message;
    tell("state");
  });
}

export function connect() {
  const events = new EventSource("/events");
  events.onmessage = (event) => {
    hear(JSON.parse(event.data));
    loadQuietly();
  };
  events.onerror = () => {
    now.lost = true;
    tell("state");
  };
  return new Promise((ready) => events.addEventListener("message", ready, { once: true }));
}
