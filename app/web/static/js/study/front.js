// The trade-offs between several goals, as a table.

import { get } from "../api.js";
import { badge, card, empty, fill, h, loader, note, table } from "../dom.js";
import { count } from "../numbers.js";
import { hasTradeOffs } from "./outcomes.js";
import { estimateColumns, lineOf, sameTarget } from "./words.js";

const MEANING = "Nothing else is believed to beat one of these in every goal. Estimates are mean ± sd.";

export function frontCard(page) {
  const area = h("div.stack");
  const name = (one) => [
    h("span.name", lineOf(one)),
    sameTarget(page.study.best, one) && badge("balanced", "is-best"),
  ];
  function show({ items }) {
    if (!items.length) return fill(area, empty("No trade-offs are known yet. They appear as results come in."));
    const columns = [
      ["Target", name, "grow"],
      ...estimateColumns(page.study, items),
      ["Measured", (one) => count(one.count), "number wide"],
    ];
    return fill(area, table(columns, items), note(MEANING));
  }
  const load = loader(area, () => get(`${page.path}/front`), show);
  const element = card("front", "Trade-offs", null, area);
  function update() {
    element.hidden = !hasTradeOffs(page.study);
    if (!element.hidden) load();
  }
  return { element, update };
}
