// Estimates over two features, as a heat map.

import { colour, namedAxis, plain } from "../charts.js";
import { counted } from "../numbers.js";
import { leading } from "./outcomes.js";
import { leadingEstimateOf } from "./words.js";

const OUTLINE = { color: "#fff", width: 1.2 };

export function mapFigure(study, map, width) {
  const { x, y, cells } = map;
  const rows = y?.labels ?? [""];
  const scale = rows.length > 10 || x.labels.length * 24 > width - 180 ? 0.65 : 1;
  const slanted = x.labels.join().length * 7 > width - 180;
  const marks = (name, wanted, symbol, size, hue, line = OUTLINE) => ({
    name,
    x: cells.filter(wanted).map((cell) => cell.x),
    y: cells.filter(wanted).map((cell) => cell.y),
    mode: "markers",
    hoverinfo: "skip",
    marker: { symbol, size: size * scale, color: hue, line },
  });
  const span = (labels) => ({ range: [-0.5, labels.length - 0.5] });
  const known = cells.some((cell) => cell.mean !== null);
  return {
    traces: [
      known
        ? heatTrace(study, map, rows)
        : marks("Not known yet", () => true, "square", 14, colour("line"), { width: 0 }),
      marks("Measured", (cell) => cell.count && !cell.best, "circle", 7, "#1b2333"),
      marks("Best", (cell) => cell.best, "star", 16, colour("best")),
      marks("Next", (cell) => cell.next, "circle-open", 24, colour("next"), { width: 3 }),
    ],
    layout: {
      height: Math.max(310, 130 + 15 * rows.length) + (slanted ? 70 : 0),
      xaxis: namedAxis(plain(x.feature, 40), x.labels, width < 450 ? 10 : 16, {
        ...span(x.labels),
        tickangle: slanted ? -40 : 0,
      }),
      yaxis: namedAxis(plain(y?.feature ?? "", 30), rows, width < 450 ? 12 : 20, span(rows)),
    },
  };
}

function heatTrace(study, { x, y, cells }, rows) {
  const { name, unit } = leading(study);
  const [z, hovertext] = [0, 1].map(() => rows.map(() => x.labels.map(() => null)));
  for (const cell of cells) {
    const place = [x.labels[cell.x], y?.labels[cell.y]].filter(Boolean).join(" · ");
    const lines = [
      place,
      `Best here: ${cell.target}`,
      leadingEstimateOf(study, cell),
      counted(cell.count, "measurement"),
    ];
    z[cell.y][cell.x] = cell.mean;
    hovertext[cell.y][cell.x] = lines.map((line) => plain(line, 60)).join("<br>");
  }
  return {
    type: "heatmap",
    z,
    hovertext,
    hoverinfo: "text",
    hoverongaps: false,
    xgap: 2,
    ygap: 2,
    colorscale: [
      [0, colour("heat-low")],
      [0.5, colour("heat-middle")],
      [1, colour("heat-high")],
    ],
    reversescale: study.goal === "minimize",
    colorbar: { thickness: 10, outlinewidth: 0, xpad: 4, title: { text: plain(name ?? unit ?? "", 8) } },
  };
}
