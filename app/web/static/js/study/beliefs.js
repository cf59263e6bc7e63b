// What is known of each target: a table with its intervals and knowledge gradients drawn in.

import { get } from "../api.js";
import { badge, card, fill, h, loader, table, unseen } from "../dom.js";
import { actions, select } from "../forms.js";
import { count, gain, percent, short } from "../numbers.js";
import { csvButton, moreButton } from "./lists.js";
import { leading } from "./outcomes.js";
import { estimateColumns, estimateOf, lineOf, possible, sameTarget } from "./words.js";

const ORDERS = [
  ["mean", "Best first"],
  ["knowledge_gradient", "Most to gain first"],
  ["sd", "Least known first"],
  ["count", "Most measured first"],
  ["definition", "As listed"],
];

export function beliefsCard(page) {
  const { messages, button } = actions();
  const area = h("div.stack");
  // The cheapest edges of a graph need not lie on any good path.
  const value = page.study.kind === "graph" ? "knowledge_gradient" : "mean";
  const order = select(ORDERS, { value, ariaLabel: "Order of beliefs", onchange: () => update() });
  const more = moreButton(() => update());
  const update = loader(
    area,
    () => get(`${page.path}/beliefs`, { sort: order.value, limit: more.limit }),
    ({ items, next_cursor }) =>
      fill(area, table(columnsFor(page, items), items), next_cursor && more.below(items)),
  );
  return {
    element: card("beliefs", "Beliefs", [order, csvButton(page, button, "beliefs")], messages, area),
    update,
  };
}

function columnsFor(page, beliefs) {
  const { study } = page;
  const { name, outcome } = leading(study);
  const written = (value, digits) =>
    outcome === "binary" && value !== null ? percent(value) : short(value, digits);
  const known = beliefs.filter(({ mean, sd }) => mean !== null && sd !== null);
  const ends = ({ mean, sd }) => [mean - 2 * sd, mean + 2 * sd].map(possible(study));
  const [low, high] = [Math.min(...known.flatMap(ends)), Math.max(...known.flatMap(ends))];
  const along = (value) => (high > low ? (100 * (value - low)) / (high - low) : 50);
  const most = Math.max(...beliefs.map((belief) => belief.knowledge_gradient ?? 0));
  const interval = (belief) => {
    if (!known.includes(belief)) return null;
    const [from, to] = ends(belief);
    const range = h("i.range", { style: { left: `${along(from)}%`, right: `${100 - along(to)}%` } });
    const dot = h("i.dot", { style: { left: `${along(belief.mean)}%` } });
    const label = `${written(from, 4)} to ${written(to, 4)}`;
    const className = `interval${isBest(study, belief) ? " is-best" : ""}`;
    return h("div", { className, role: "img", ariaLabel: label, title: label }, range, dot);
  };
  const share = (belief) => ({ width: `${most ? (100 * belief.knowledge_gradient) / most : 0}%` });
  const gained = (belief) =>
    h("div.gain", h("span", gain(belief)), h("span.bar.wide", h("i", { style: share(belief) })));
  const scale = (value) => known.length > 0 && h("span.wide", written(value));
  // Named outcomes need the room of the interval and the average.
  return [
    ["Target", (belief) => targetCell(page, belief), "grow"],
    !name && [h("div.scale", scale(low), h("span", "± 2 sd"), scale(high)), interval, "drawn"],
    !name && ["Mean ± sd", (belief) => estimateOf({ outcome }, belief), "number"],
    ...estimateColumns(study, beliefs),
    [
      h("abbr", { title: "Knowledge gradient: the expected gain from one measurement" }, "KG"),
      gained,
      "number",
    ],
    ["Measured", (belief) => count(belief.count), "number wide"],
    !name && ["Average", (belief) => written(belief.observed_mean, 4), "number wide"],
    [unseen("Action"), (belief) => enterButton(page, belief), "number wide"],
  ].filter(Boolean);
}

const isBest = ({ best }, belief) =>
  best?.edges ? best.edges.includes(belief.target) : sameTarget(best, belief);

function targetCell({ study }, belief) {
  return [
    h("span.name", lineOf(belief)),
    isBest(study, belief) && badge(study.kind === "graph" ? "best path" : "best", "is-best"),
    sameTarget(study.recommendation, belief) && badge("next", "is-next"),
    belief.retired && badge("retired"),
    belief.offered === false && badge("not on offer"),
  ];
}

function enterButton(page, belief) {
  const ariaLabel = `Enter result for ${lineOf(belief)}`;
  return h("button.link", { type: "button", ariaLabel, onclick: () => page.enter(belief) }, "Enter result");
}
