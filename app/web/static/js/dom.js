// Builds elements. Strings become text nodes and are never parsed, so users' text stays text.

/** `h("p.note", {title}, "text", child)`. Properties are optional; null and false children are left out. */
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const properties = parts[0]?.constructor === Object ? parts.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (name === "style") Object.assign(element.style, value);
    else if (name === "list" || name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...parts);
}

/** Replaces an element's children. A control with the same `data-focus` as the focused one takes over. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  if (focused && !focused.isConnected) {
    const heir = [...element.querySelectorAll("[data-focus]")].find(
      (control) => control.dataset.focus === focused.dataset.focus,
    );
    (heir ?? element.closest("[tabindex]"))?.focus({ preventScroll: true });
  }
  return element;
}

let lastId = 0;
export const newId = () => `element-${++lastId}`;

/** A titled region. */
export function card(kind, title, tools, ...children) {
  const heading = h("h2", { id: newId() }, title);
  return h(
    `section.card.${kind}`,
    { "aria-labelledby": heading.id, tabIndex: -1 },
    h("header", heading, tools && h("div.tools", tools)),
    children,
  );
}

/** Columns are `[heading, (row) => content, class]`. */
export function table(columns, rows, rowClass = () => null) {
  const headings = columns.map(([heading, , className]) => h("th", { scope: "col", className }, heading));
  const cells = (row) => columns.map(([, content, className]) => h("td", { className }, content(row)));
  const body = rows.map((row) => h("tr", { className: rowClass(row) }, cells(row)));
  return h("div.scroll", h("table", h("thead", h("tr", headings)), h("tbody", body)));
}

export const badge = (text, kind = "plain") => h(`span.badge.${kind}`, text);
export const empty = (...text) => h("p.empty", text);
export const note = (...text) => h("p.note", text);
export const unseen = (text) => h("span.unseen", text);
export const loading = () => h("p.loading", { role: "status" }, "Loading…");
export const warning = (...text) => h("p.message.warning", text);

/** Labelled figures, from `[label, value, explanation]`. */
export const figures = (entries) =>
  h(
    "dl.figures",
    entries
      .filter(Boolean)
      .map(([label, value, title]) => h("div", { title }, h("dt", label), h("dd", value))),
  );

/** The service's own words for what went wrong, with a way to try again where there is one. */
export function failure(error, retry) {
  const faults = error.errors?.length ? error.errors : [{ message: error.message }];
  return h(
    "div.message.error",
    { role: "alert" },
    faults.slice(0, 10).map(({ field, message }) => h("p", field && h("strong", `${field}: `), message)),
    retry && h("button", { type: "button", onclick: retry }, "Try again"),
  );
}

/**
 * Returns a function that shows what `load` gives, with busy and failed states in `area`.
 * Calls during a load become one more load, so a large study's requests never pile up.
 */
export function loader(area, load, show) {
  let outdated = false;
  return async function reload() {
    outdated = true;
    if (area.ariaBusy) return;
    if (!area.childElementCount) fill(area, loading());
    area.ariaBusy = "true";
    while (outdated) {
      outdated = false;
      try {
        const answer = await load();
        if (!outdated) await show(answer);
      } catch (error) {
        if (!outdated) fill(area, failure(error, reload));
      }
    }
    area.ariaBusy = null;
  };
}
