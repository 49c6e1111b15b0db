// Describes elements as plain data, and brings the document in line with it. Elements are changed
// in place, so that focus and typing outlast an update. Text only ever becomes text nodes.

const SVG_TAGS = new Set(["svg", "path", "text", "rect", "circle"]);
const PROPERTIES = new Set(["value", "checked"]);
const typedIn = new WeakSet();
addEventListener("input", (event) => typedIn.add(event.target), true);
addEventListener("change", (event) => typedIn.delete(event.target), true);

export const byId = (id) => document.getElementById(id);

const listed = (children) => [children].flat(Infinity).filter((each) => each || each === 0);

// `h("p.soft", { title: "…" }, "text")`. A child that is false, null or empty is left out.
export function h(name, props, ...children) {
  const [tag, ...classes] = name.split(".");
  const all = [...classes, props?.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: all || null }, children };
}

export function render(parent, ...children) {
  const wanted = listed(children);
  // An element with a key is kept when those before it come and go.
  const keyed = new Map([...parent.children].map((each) => [each.props?.key, each]));
  wanted.forEach((node, place) => {
    const here = parent.childNodes[place],
      key = node.props?.key;
    const old = key === undefined ? here : keyed.get(key);
    const suits = old && old.localName === node.tag && old.props?.key === key;
    const element = suits ? old : create(node);
    if (element !== here) {
      while (suits && parent.childNodes[place] !== element) parent.childNodes[place].remove();
      if (!suits) parent.insertBefore(element, here ?? null);
    }
    keyed.delete(key);
    if (node.tag) update(element, node);
    else if (element.data !== String(node)) element.data = node;
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function create({ tag }) {
  if (!tag) return document.createTextNode("");
  return SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
}

function update(element, { props, children }) {
  const before = element.props ?? {};
  element.props = props;
  render(element, children);
  for (const name of Object.keys({ ...before, ...props })) {
    const value = props[name];
    if (name.startsWith("on")) element[name] = value ?? null;
    else if (PROPERTIES.has(name) && element.localName !== "option") {
      const isTyping = element === document.activeElement && typedIn.has(element);
      if (!isTyping && String(element[name]) !== String(value ?? "")) element[name] = value ?? "";
    } else if (name === "key" || value === before[name]) continue;
    else if (value === null || value === undefined || value === false)
      element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
}

export const button = (text, onclick, props = {}) => h("button", { onclick, ...props }, text);

export const input = (value, set, props = {}) =>
  h("input", {
    value,
    autocomplete: "off",
    onchange: (event) => set(event.target.value),
    ...props,
  });

// `options` are pairs of a value and its text.
export const select = (value, options, set, props = {}) =>
  h(
    "select",
    { value, onchange: (event) => set(event.target.value), ...props },
    options.map(([each, text]) => h("option", { value: String(each) }, text)),
  );

export const field = (label, control, props = {}) =>
  h("label.field", { key: label, ...props }, h("span", {}, label), control);

export const checkbox = (label, checked, set, props = {}) =>
  h(
    "label.check",
    { key: label },
    h("input", {
      type: "checkbox",
      checked: Boolean(checked),
      onchange: (event) => set(event.target.checked),
      ...props,
    }),
    label,
  );

export const message = (kind, text, props = {}) => h(`p.message.${kind}`, props, text);

export const counted = (count, thing) =>
  `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
