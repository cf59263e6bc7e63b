// Fields, and actions that show when they are busy and why they failed.

import { failure, fill, h, newId } from "./dom.js";

export function field(label, control, hint) {
  control.id ||= newId();
  const help = hint && h("small", { id: newId() }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  return h("div.field", h("label", { htmlFor: control.id }, label), control, help);
}

export const input = (properties = {}) => h("input", { type: "text", autocomplete: "off", ...properties });

export const wholeInput = (properties) => h("input", { type: "number", min: 1, step: 1, ...properties });

export const wholeIn = (control) => (control.value ? control.valueAsNumber : undefined);

/** Options are `[value, label]`. */
export function select(options, properties = {}) {
  const { value, ...rest } = properties;
  return h(
    "select",
    rest,
    options.map(([one, label]) => new Option(label, one, false, one === value)),
  );
}

export const checkbox = (label, properties = {}) =>
  h("label.check", h("input", { type: "checkbox", ...properties }), h("span", label));

/** A text field that suggests values and takes any. */
export function suggesting(label, values, properties = {}, hint = null) {
  const list = h(
    "datalist",
    { id: newId() },
    values.map((value) => h("option", { value })),
  );
  const whole = field(label, input({ list: list.id, ...properties }), hint);
  whole.append(list);
  return whole;
}

/** Makes event handlers that run one at a time, and put any failure in `messages`. */
export function actions() {
  const messages = h("div.messages");
  let running = false;
  const handler = (work) => async (event) => {
    event.preventDefault();
    if (running) return;
    // Marked busy, not disabled, so that it keeps the keyboard's focus.
    const control = event.submitter ?? event.currentTarget;
    running = true;
    control.ariaBusy = "true";
    fill(messages);
    try {
      await work(event);
    } catch (error) {
      fill(messages, failure(error)).scrollIntoView({ block: "nearest" });
    }
    running = false;
    control.ariaBusy = null;
  };
  const button = (label, work, properties = {}) =>
    h("button", { type: "button", "data-focus": label, onclick: handler(work), ...properties }, label);
  return { messages, handler, button };
}

export const submit = (label) => h("button.primary", { type: "submit", "data-focus": label }, label);

/** A modal form. It closes when `confirm` succeeds, and shows the failure otherwise. */
export function openDialog(title, content, label, confirm, kind = "primary") {
  const { messages, handler } = actions();
  const heading = h("h2", { id: newId() }, title);
  const onsubmit = handler(async () => {
    const afterwards = await confirm();
    dialog.close();
    afterwards?.();
  });
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const buttons = h("div.row.end", cancel, h(`button.${kind}`, { type: "submit" }, label));
  const dialog = h(
    "dialog",
    { "aria-labelledby": heading.id, onclose: () => dialog.remove() },
    h("form.stack", { onsubmit }, heading, content, messages, buttons),
  );
  document.querySelector("main").append(dialog);
  dialog.showModal();
}

/** A quick service answers between the two clicks of a double click, so being busy is no guard. */
export function ignoreRepeats() {
  const drop = (isRepeat) => (event) => {
    if (!isRepeat(event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener(
    "click",
    drop((event) => event.detail > 1 && event.target.closest("button")),
    true,
  );
  addEventListener(
    "keydown",
    drop((event) => event.repeat && event.key === "Enter"),
    true,
  );
}
