// Asks which target was measured, when it was not the recommended one.

import { get } from "../api.js";
import { h } from "../dom.js";
import { checkbox, openDialog, suggesting } from "../forms.js";
import { readNumber } from "../numbers.js";

export async function chooseTarget(page) {
  // These only make suggestions: an id can be typed without them.
  const optional = (part, query) => get(`${page.path}/${part}`, query).catch(() => ({}));
  const [{ items, map }, beliefs] = await Promise.all([
    optional("picture"),
    optional("beliefs", { sort: "mean", limit: 200 }),
  ]);
  if (page.signal.aborted || document.querySelector("dialog")) return;
  const { content, read } = items
    ? byItems(items)
    : map
      ? byFeatures(map.features)
      : byId(beliefs.items ?? []);
  openDialog("What did you measure?", content, "Continue", () => {
    const picked = read();
    return () => page.enter(picked);
  });
}

const valueIn = (element) => element.querySelector("input").value;

function byId(beliefs) {
  const content = suggesting(
    "Id",
    beliefs.map(({ target }) => target),
    { required: true },
  );
  const read = () =>
    beliefs.find(({ target }) => target === valueIn(content)) ?? { target: valueIn(content) };
  return { content, read };
}

function byItems(items) {
  const ids = items.map(({ id }) => id).sort(new Intl.Collator([], { numeric: true }).compare);
  const content = h(
    "fieldset.checks",
    h("legend", "Items"),
    ids.map((id) => checkbox(id, { value: id })),
  );
  const read = () => {
    const target = [...content.querySelectorAll(":checked")].map((box) => box.value);
    if (!target.length) throw new Error("Tick the items that were measured together.");
    return { target };
  };
  return { content, read };
}

function byFeatures(features) {
  const fields = features.map(({ name, levels }) => suggesting(name, levels));
  const id = suggesting("Or its id", []);
  const levelOf = ({ name, levels }, typed) => {
    if (!typed) throw new Error(`Give a value for ${name}, or an id.`);
    const known = levels.find((level) => String(level) === typed);
    return known ?? (levels.every((level) => typeof level === "number") ? readNumber(typed) : typed);
  };
  const read = () => {
    if (valueIn(id)) return { target: valueIn(id) };
    const levels = features.map((feature, place) => [feature.name, levelOf(feature, valueIn(fields[place]))]);
    return { target: Object.fromEntries(levels), features: Object.fromEntries(levels) };
  };
  return { content: h("div.fields", fields, id), read };
}
