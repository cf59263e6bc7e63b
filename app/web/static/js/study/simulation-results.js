// A finished simulation, as curves and as a table.

import { axis, band, colour, countAxis, plain } from "../charts.js";
import { table } from "../dom.js";
import { percent, plusMinus, short } from "../numbers.js";
import { worth } from "./outcomes.js";
import { valueLabel } from "./words.js";

const HUES = ["accent", "next", "best", "violet", "danger", "muted"];
const DASHES = ["solid", "dash", "dot"];

export function curvesFigure(study, job) {
  const traces = job.results.flatMap(({ label, curve }, place) => {
    const points = curve.filter((point) => point.opportunity_cost !== null);
    const [x, y] = [points.map((point) => point.measurements), points.map((point) => point.opportunity_cost)];
    const hue = colour(HUES[place % HUES.length]);
    const said = (point) =>
      `${plain(label)} after ${point.measurements}<br>${plusMinus(point.opportunity_cost, point.standard_error)}` +
      `<br>best found: ${plain(percent(point.probability_correct))}`;
    const line = { color: hue, width: 2.5, dash: DASHES[Math.floor(place / HUES.length)] };
    return [
      band(
        x,
        y,
        points.map((point) => point.standard_error ?? 0),
        hue,
      ),
      {
        x,
        y,
        line,
        name: plain(label),
        mode: x.length > 1 ? "lines" : "markers",
        hoverinfo: "text",
        hovertext: points.map(said),
      },
    ];
  });
  const yaxis = axis(plain(valueLabel(worth(study), "Opportunity cost"), 40), { rangemode: "tozero" });
  return { traces, layout: { xaxis: countAxis("Further measurements", job.budget), yaxis } };
}

export function resultsTable(results) {
  const cost = (result) => result.opportunity_cost ?? Infinity;
  const leader = results.reduce((best, result) => (cost(result) < cost(best) ? result : best));
  const behind = (result) => {
    const gap = result !== leader && result.differences.find(({ against }) => against === leader.label);
    return gap ? plusMinus(gap.difference, gap.standard_error) : "–";
  };
  const columns = [
    ["Policy", (result) => result.label, "grow"],
    ["Opportunity cost", (result) => plusMinus(result.opportunity_cost, result.standard_error), "number"],
    [`Behind ${leader.label}`, behind, "number wide"],
    ["Best found", (result) => percent(result.probability_correct), "number"],
    ["Distinct targets", (result) => short(result.distinct_targets), "number wide"],
  ];
  return table(columns, results);
}
