// Users' text only ever becomes text nodes, so it can never become markup.

/** Makes an element: `el("a.row", { href }, "Text")`. Children that are falsy are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const $ = (selector) => document.querySelector(selector);

export const field = (name, input) => el("label", el("small", name), input);

/** Shows a notice at the top of the screen, in place of the last one of its kind. */
export function notify(kind, text, ...extras) {
  dismiss(kind);
  const close = el("button", { ariaLabel: "Dismiss", onclick: () => dismiss(kind) }, "×");
  const role = kind === "error" ? "alert" : "status";
  $("#notices").append(el(`div.notice.line.${kind}`, { role }, el("p", text), ...extras, close));
}

export const dismiss = (...kinds) => kinds.forEach((kind) => $(`.notice.${kind}`)?.remove());

/** A view that is left aborts its requests, and a lost session is told of by the login form. */
const isExpected = ({ name }) => name === "AbortError" || name === "SessionEndedError";

const report = (error) => isExpected(error) || notify("error", error.message);

/** Shows what fails in the background, such as the update after an event. */
export function reportRejections() {
  addEventListener("unhandledrejection", (event) => {
    if (isExpected(event.reason)) event.preventDefault();
    report(event.reason);
  });
}

/** An event handler that reports its failure, and does nothing while `element` is busy with it. */
function action(element, work) {
  return async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = true;
    dismiss("error", "done");
    try {
      await work();
    } catch (error) {
      report(error);
    }
    element.ariaBusy = null;
  };
}

export function button(selector, label, work) {
  const element = el(selector, { type: "button" }, label);
  return Object.assign(element, { onclick: action(element, work) });
}

export function form(selector, work, ...children) {
  const element = el(selector, ...children);
  return Object.assign(element, { onsubmit: action(element, work) });
}

/** Runs `work` one at a time. However many calls come meanwhile, one more run follows. */
export function coalesced(work) {
  let running, waiting;
  return function run() {
    if (!running) return running = work().finally(() => running = undefined);
    return waiting ??= running.catch(() => {}).then(() => (waiting = undefined, run()));
  };
}

/** Makes these the children, without disturbing one that is being typed in. */
export function arrange(parent, nodes) {
  const kept = new Set(nodes);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let place = parent.firstChild;
  for (const node of nodes) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

export function time(moment) {
  const date = new Date(moment);
  const text = date.toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return el("time", { dateTime: date.toISOString() }, text);
}

/** Keeps a double click, and a space that was meant to scroll, from pressing a button. */
export function guardButtons() {
  addEventListener("click", (event) => {
    const pressed = event.target.closest("button");
    if (pressed && event.detail > 0) pressed.blur();
    if (!pressed || event.detail < 2) return;
    event.preventDefault();
    event.stopPropagation();
  }, { capture: true });
  addEventListener("keydown", ({ key, target }) => {
    if (key !== " " || !target.matches("button")) return;
    const { x, y, width, height } = target.getBoundingClientRect();
    if (!target.contains(document.elementFromPoint(x + width / 2, y + height / 2))) target.blur();
  }, { capture: true });
}
