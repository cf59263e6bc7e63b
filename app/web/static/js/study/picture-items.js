// The items' effects, as bars.

import { axis, colour, namedAxis, plain } from "../charts.js";
import { leading } from "./outcomes.js";
import { estimateOf, valueLabel } from "./words.js";

export const MOST_ITEMS = 24;

export function itemsFigure(study, known, width) {
  const items = known.slice(0, MOST_ITEMS).map((item, place) => ({ ...item, place }));
  const inBest = new Set(study.best?.target);
  const effect = leading(study).name ? `Effect on ${leading(study).name}` : "Effect";
  const bars = (name, hue, some) => ({
    type: "bar",
    orientation: "h",
    name,
    width: 0.6,
    marker: { color: colour(hue) },
    hoverinfo: "text",
    x: some.map(({ mean }) => mean),
    y: some.map(({ place }) => place),
    error_x: {
      array: some.map(({ sd }) => 2 * sd),
      visible: Boolean(study.size),
      color: colour("text"),
      thickness: 1.2,
    },
    hovertext: some.map((item) => `${plain(item.id)}<br>${plain(estimateOf(study, item))}`),
  });
  return {
    traces: [
      bars(
        "In the best portfolio",
        "best",
        items.filter(({ id }) => inBest.has(id)),
      ),
      bars(
        "Others",
        "faint",
        items.filter(({ id }) => !inBest.has(id)),
      ),
    ],
    layout: {
      height: Math.max(310, 90 + 18 * items.length),
      barmode: "overlay",
      xaxis: axis(plain(valueLabel(study, effect), 40), {
        zeroline: true,
        zerolinecolor: colour("border"),
      }),
      yaxis: namedAxis(
        "",
        items.map(({ id }) => id),
        width < 450 ? 16 : 26,
        { autorange: "reversed", ticklabelstandoff: 6 },
      ),
    },
  };
}
