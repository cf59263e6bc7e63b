// The picture that fits the study's kind.

import { get } from "../api.js";
import { chart } from "../charts.js";
import { card, empty, fill, h, loader, note } from "../dom.js";
import { select } from "../forms.js";
import { count } from "../numbers.js";
import { graphFigure } from "./picture-graph.js";
import { itemsFigure, MOST_ITEMS } from "./picture-items.js";
import { mapFigure } from "./picture-map.js";
import { lineOf } from "./words.js";

const TITLES = { graph: "Graph", portfolio: "Item effects", alternatives: "Map" };

export function pictureCard(page) {
  const [area, tools, draw] = [h("div.stack"), h("div.tools"), chart(page.signal)];
  let axes = {};
  function showMap(map) {
    const now = { x: map.x.feature, y: map.y?.feature };
    const menu = (side, other, ariaLabel) => {
      const onchange = ({ target: { value } }) => {
        axes = { [side]: value, [other]: value === now[other] ? now[side] : now[other] };
        update();
      };
      const options = map.features.map(({ name }) => [name, name]);
      return select(options, { value: now[side], ariaLabel, "data-focus": side, onchange });
    };
    fill(
      tools,
      map.y && [menu("y", "x", "Feature upward"), h("span.note", "by"), menu("x", "y", "Feature across")],
    );
    const remark =
      map.features.length > 2 && note("Each cell shows its best estimate over the other features.");
    const description = `Estimates by ${Object.values(now).filter(Boolean).join(" and ")}.`;
    return draw(area, description, (width) => mapFigure(page.study, map, width), remark);
  }
  function show({ graph, items, map }) {
    element.hidden = !(graph || items || map);
    if (graph) return showGraph(page.study, graph, area, draw);
    if (items) return showItems(page.study, items, area, draw);
    return map ? showMap(map) : fill(area);
  }
  const update = loader(area, () => get(`${page.path}/picture`, axes), show);
  const element = card("picture", TITLES[page.study.kind], tools, area);
  const { kind, best, recommendation } = page.study;
  element.hidden = kind === "alternatives" && !(best ?? recommendation)?.features;
  return { element, update };
}

function showGraph(study, graph, area, draw) {
  const part = `${count(graph.edges.length)} of ${count(study.target_count)} edges are drawn: those of the closest routes. Drag to zoom, and double-click to return.`;
  const description = `The graph. ${study.best ? `The best path is ${lineOf(study.best)}.` : "It has no best path yet."}`;
  const remark = graph.edges.length < study.target_count && note(part);
  return draw(area, description, (width) => graphFigure(study, graph, width), remark);
}

function showItems(study, items, area, draw) {
  const known = items.filter(({ mean }) => mean !== null);
  if (!known.length)
    return fill(area, empty("The items' effects are drawn here once they can be told apart."));
  const meaning = study.size
    ? "What each item adds to a portfolio, ± 2 sd."
    : "The average estimate of the portfolios with the item, less that of those without it.";
  const remark = note(meaning, known.length > MOST_ITEMS && ` The ${MOST_ITEMS} most helpful are shown.`);
  return draw(
    area,
    `Item effects. ${known[0].id} helps most.`,
    (width) => itemsFigure(study, known, width),
    remark,
  );
}
