// Plotly, loaded when first needed and coloured by the style sheet.

import { fill, h } from "./dom.js";

const CONFIG = { displayModeBar: false, showTips: false, typesetMath: false };
const DARK = matchMedia("(prefers-color-scheme: dark)");

let library = null;

function plotly() {
  library ??= new Promise((resolve, reject) => {
    const onerror = () => {
      library = null;
      reject(new Error("The plotting library did not load. Check the connection."));
    };
    document.head.append(
      h("script", { src: "static/plotly.min.js", onload: () => resolve(window.Plotly), onerror }),
    );
  });
  return library;
}

/** Plotly reads tags and entities in every label, so all users' text passes through here. */
export function plain(text, most = 80) {
  const letters = [...String(text)];
  // The middle goes, since long names often differ only at one end.
  const kept = letters.length > most ? letters.toSpliced(most >> 1, letters.length - most + 1, "…") : letters;
  return kept.join("").replace(/[&<>%$]/g, (letter) => `&#${letter.codePointAt(0)};`);
}

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function axis(title, more = {}) {
  const lines = { gridcolor: colour("line"), linecolor: colour("line"), zeroline: false };
  return { title: { text: title, standoff: 10 }, automargin: true, fixedrange: true, ...lines, ...more };
}

/** An axis of names at 0, 1, 2…, so that Plotly never takes one for a number or a date. */
export function namedAxis(title, names, most, more = {}) {
  const ticks = {
    tickvals: names.map((_, place) => place),
    ticktext: names.map((name) => plain(name, most)),
  };
  return axis(title, { ...ticks, showgrid: false, ticklabeloverflow: "allow", ...more });
}

/** An axis of measurements, whose ticks are whole. */
export const countAxis = (title, last) => axis(title, { showgrid: false, dtick: last <= 8 ? 1 : undefined });

/** A shaded band of `spread` around `y`. */
export function band(x, y, spread, hue, limit = (value) => value) {
  const edge = (sign) => y.map((value, index) => limit(value + sign * spread[index]));
  const outline = { x: [...x, ...x.toReversed()], y: [...edge(1), ...edge(-1).reverse()] };
  const look = { mode: "lines", fill: "toself", fillcolor: `${hue}26`, line: { width: 0 } };
  return { ...outline, ...look, hoverinfo: "skip", showlegend: false };
}

function themed(layout) {
  return {
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("muted") },
    hoverlabel: { bgcolor: colour("card"), bordercolor: colour("border"), font: { color: colour("text") } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    margin: { l: 8, r: 8, t: 30, b: 8 },
    showlegend: true,
    height: 340,
    ...layout,
  };
}

/** One plot that redraws for a new width or colour scheme, until `signal` says that its view is gone. */
export function chart(signal) {
  const element = h("div.chart", { role: "img" });
  let figure = null;
  let width = 0;
  async function redraw() {
    const Plotly = await plotly();
    if (signal.aborted || !element.clientWidth) return;
    width = element.clientWidth;
    const { traces, layout } = figure(width);
    await Plotly.react(element, traces, themed({ ...layout, width }), CONFIG);
  }
  const follow = () => width && redraw();
  const observer = new ResizeObserver(() => element.clientWidth !== width && requestAnimationFrame(follow));
  observer.observe(element);
  DARK.addEventListener("change", follow, { signal });
  signal.addEventListener("abort", () => {
    observer.disconnect();
    window.Plotly?.purge(element);
  });
  /** Puts the plot in `area`, above `below`. `figure(width)` gives its traces and layout. */
  return async function draw(area, description, newFigure, ...below) {
    figure = newFigure;
    element.ariaLabel = description;
    await plotly();
    fill(area, element, below);
    await redraw();
  };
}
