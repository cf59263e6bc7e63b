// The best choice's estimate as the results came in, over the results themselves.

import { get } from "../api.js";
import { axis, band, chart, colour, countAxis, plain } from "../charts.js";
import { card, empty, fill, h, loader } from "../dom.js";
import { counted } from "../numbers.js";
import { leading } from "./outcomes.js";
import { estimateOf, lineOf, possible, resultOf, valueLabel } from "./words.js";

const MOST_RESULTS = 500;

export function progressCard(page) {
  const [area, draw] = [h("div.stack"), chart(page.signal)];
  async function load() {
    const { study, path } = page;
    if (!study.observation_count) return { points: [] };
    // An edge's cost is not on the scale of a path's.
    const log =
      study.kind !== "graph" && get(`${path}/observations`, { order: "newest", limit: MOST_RESULTS });
    const [{ points }, { items = [] }] = await Promise.all([get(`${path}/progress`), log]);
    return { study, points, results: items.filter((one) => !one.retracted) };
  }
  function show({ study, points, results }) {
    if (!points.length)
      return fill(area, empty("Progress is drawn here once there are results and a best choice."));
    const last = points.at(-1);
    const description = `The best estimate is ${estimateOf(study, last)} after ${counted(last.measurements, "measurement")}.`;
    return draw(area, description, () => figureOf(study, points, results));
  }
  return { element: card("progress", "Progress", null, area), update: loader(area, load, show) };
}

/** How many measurements had been made with each result, newest first. A late outcome joins its run. */
function placesOf(results, total) {
  const runs = new Map();
  let made = 0;
  const places = results.toReversed().map(({ count, outcomes, reservation_id: id }) => {
    if (!id || !outcomes) return (made += count);
    const { spent, seen } = runs.get(id) ?? runs.set(id, { spent: [], seen: new Map() }).get(id);
    const names = Object.keys(outcomes);
    const replicate = Math.max(...names.map((name) => seen.get(name) ?? 0));
    for (const name of names) seen.set(name, (seen.get(name) ?? 0) + 1);
    return (spent[replicate] ??= made += count);
  });
  return places.map((place) => place + total - made).reverse();
}

function figureOf(study, points, results) {
  const [x, y] = [points.map((point) => point.measurements), points.map((point) => point.mean)];
  const said = (point) => [point.target && lineOf(point), estimateOf(study, point)].filter(Boolean);
  const best = {
    x,
    y,
    name: "Best so far ± 2 sd",
    mode: "lines+markers",
    hoverinfo: "text",
    line: { color: colour("best"), width: 2.5 },
    marker: { size: 5 },
    hovertext: points.map((point) =>
      said(point)
        .map((line) => plain(line))
        .join("<br>"),
    ),
  };
  const { name, outcome } = leading(study);
  // A failed run or a limit is no point on this axis.
  const numberIn = (one) => [name ? one.outcomes?.[name] : one.value].find(Number.isFinite) ?? null;
  const measured = {
    x: placesOf(results, x.at(-1)),
    y: results.map(numberIn),
    name: "Results",
    mode: "markers",
    hoverinfo: "text",
    marker: { color: colour("accent"), size: 7, opacity: 0.7 },
    hovertext: results.map((one) => `${plain(lineOf(one))}<br>${plain(resultOf(study, one))}`),
  };
  const quantity =
    name ?? (outcome === "binary" ? "Success rate" : study.kind === "graph" ? "Path total" : "Value");
  const ticks = outcome === "binary" ? { tickformat: ".0%" } : {};
  return {
    traces: [
      band(
        x,
        y,
        points.map((point) => 2 * point.sd),
        colour("best"),
        possible(study),
      ),
      best,
      measured,
    ],
    layout: {
      xaxis: countAxis("Measurements", x.at(-1)),
      yaxis: axis(plain(valueLabel(study, quantity), 40), ticks),
    },
  };
}
