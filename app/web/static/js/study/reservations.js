// Measurements that are under way: reserve a batch, take its sheet to the bench, bring the results back.

import { get, post, remove } from "../api.js";
import { card, empty, fill, h, loader, table, unseen, warning } from "../dom.js";
import { actions, field, input, select, submit, wholeIn, wholeInput } from "../forms.js";
import { counted, moment } from "../numbers.js";
import { csvButton, moreButton } from "./lists.js";
import { uploadButton } from "./log.js";
import { lineOf } from "./words.js";

const LEASES = [
  ["3600", "1 hour"],
  ["86400", "1 day"],
  ["604800", "1 week"],
  ["2592000", "30 days"],
];

export function reservationsCard(page) {
  const { messages, handler, button } = actions();
  const [area, tools] = [h("div.stack"), h("div.tools")];
  const [size, worker] = [wholeInput({ value: 4, required: true }), input({ placeholder: "Optional" })];
  const lease = select(LEASES, { value: "86400" });
  const [same, repeats] = [select([]), wholeInput({ placeholder: "Any" })];
  const sameField = field("Same throughout", same);
  const offerFactors = () => {
    const names = Object.keys((page.study.recommendation ?? page.study.best)?.features ?? {});
    const choices = names.map((name) => new Option(name, name, false, name === same.value));
    fill(same, new Option("Nothing", ""), choices);
    sameField.hidden = names.length < 2;
  };
  const onsubmit = handler(async () => {
    const wanted = {
      count: wholeIn(size),
      worker: worker.value.trim() || null,
      lease_seconds: Number(lease.value),
      same: same.value ? [same.value] : undefined,
      max_repeats: wholeIn(repeats),
    };
    const { reservations, stop } = await post(`${page.path}/reservations`, wanted);
    if (stop)
      fill(messages, warning(`Reserved ${counted(reservations.length, "measurement")}. ${stop.detail}`));
    await page.reload();
  });
  const columns = [
    ["Target", (one) => [lineOf(one), one.worker && h("small.block", `for ${one.worker}`)], "grow"],
    ["Held until", (one) => moment(one.expires_at), "tight muted wide"],
    [unseen("Actions"), (one) => rowButtons(page, button, one), "number"],
  ];
  const show = ({ items, next_cursor }) => {
    fill(
      tools,
      items.length > 0 && [csvButton(page, button, "reservations", "Download sheet"), uploadButton(page)],
    );
    if (!items.length)
      return fill(area, empty("Nothing is reserved. Reserve a batch to measure several at once."));
    return fill(area, table(columns, items), next_cursor && more.below(items));
  };
  const more = moreButton(() => update());
  const load = loader(area, () => get(`${page.path}/reservations`, { limit: more.limit }), show);
  const update = () => {
    offerFactors();
    return load();
  };
  const fields = [
    field("Batch size", size),
    sameField,
    field("Most of one target", repeats),
    field("For whom", worker),
    field("Hold for", lease),
  ];
  const form = h("form.row", { onsubmit }, fields, submit("Reserve"));
  return { element: card("reservations", "Reservations", tools, form, messages, area), update };
}

function rowButtons(page, button, reservation) {
  const about = (label) => ({
    className: "link",
    ariaLabel: `${label} ${lineOf(reservation)}`,
    "data-focus": null,
  });
  const enter = () => page.enter({ ...reservation, reservation_id: reservation.id });
  const release = async () => {
    await remove(`${page.path}/reservations/${reservation.id}`);
    await page.reload();
  };
  return [
    button("Enter result", enter, about("Enter result for")),
    button("Release", release, about("Release")),
  ];
}
