// A graph, with its best path and next edge marked.

import { colour, plain } from "../charts.js";
import { counted } from "../numbers.js";
import { estimateOf, lineOf } from "./words.js";

const MOST_NAMED_NODES = 30;
const MOST_ARROWS = 120;
const STEPS = [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1];
const MIDDLE = 4;

export function graphFigure(study, graph, width) {
  const edges = curves(graph);
  const small = edges.length <= MOST_ARROWS;
  const lines = (name, some, line) => ({
    name,
    line,
    mode: "lines",
    hoverinfo: "skip",
    showlegend: Boolean(name),
    x: some.flatMap(({ x }) => [...x, null]),
    y: some.flatMap(({ y }) => [...y, null]),
  });
  const thin = { color: colour("faint"), width: small ? 1.5 : 1 };
  const others = edges.filter((edge) => !edge.best && !edge.retired);
  const hidden = { visible: false, fixedrange: small };
  const isStrip = graph.nodes.every(({ y }) => y === graph.nodes[0].y);
  return {
    traces: [
      lines(
        "",
        others.filter((edge) => !edge.count),
        thin,
      ),
      lines(
        "Measured",
        others.filter((edge) => edge.count),
        { ...thin, color: colour("accent") },
      ),
      lines(
        "Retired",
        edges.filter((edge) => edge.retired),
        { ...thin, dash: "dot" },
      ),
      lines(
        "Measure next",
        edges.filter((edge) => edge.next),
        { color: colour("next"), width: 10 },
      ),
      lines(
        "Best path",
        edges.filter((edge) => edge.best),
        { color: colour("best"), width: 3.5 },
      ),
      middles(study, edges, study.directed && small),
      nodeTrace(study, graph.nodes, width),
      ring(small ? [] : edges.filter((edge) => edge.next)),
    ],
    layout: {
      margin: { l: 12, r: 12, t: 40, b: 12 },
      xaxis: hidden,
      yaxis: { ...hidden, scaleanchor: graph.own_coordinates && !isStrip ? "x" : undefined },
    },
  };
}

/** Edges that would hide each other, or run through a node, are bowed. */
function curves({ nodes, edges, own_coordinates: placed }) {
  const at = new Map(nodes.map((node) => [node.id, node]));
  const earlier = new Map();
  return edges.map((edge) => {
    const [start, end] = [at.get(edge.from), at.get(edge.to)];
    const [dx, dy] = [end.x - start.x, end.y - start.y];
    const pair = JSON.stringify([edge.from, edge.to].sort());
    const twins = earlier.get(pair) ?? 0;
    earlier.set(pair, twins + 1);
    const skips = !placed && (Math.abs(dx) > 1 || (dx === 0 && Math.abs(dy) > 1));
    const side = (edge.from < edge.to ? 1 : -1) * (twins % 2 ? -1 : 1);
    const bow = side * (0.4 * Math.ceil(twins / 2) + (skips ? 0.3 : 0));
    return {
      ...edge,
      x: STEPS.map((t) => start.x + t * dx - bow * t * (1 - t) * dy),
      y: STEPS.map((t) => start.y + t * dy + bow * t * (1 - t) * dx),
    };
  });
}

/** A mark halfway along each edge, to hover over. Plotly turns an arrow away from the point before it. */
function middles(study, edges, arrows) {
  const twice = (value) => edges.flatMap((edge) => [value(edge, MIDDLE - 1), value(edge, MIDDLE)]);
  const hue = (edge) => (edge.best ? "best" : edge.count ? "accent" : "faint");
  const hues = Object.fromEntries(["best", "accent", "faint"].map((name) => [name, colour(name)]));
  const said = (edge) => [
    lineOf({ ...edge, target: edge.id }),
    estimateOf(study, edge),
    counted(edge.count, "measurement"),
  ];
  const steps = arrows ? twice : (value) => edges.map((edge) => value(edge, MIDDLE));
  return {
    x: steps((edge, step) => edge.x[step]),
    y: steps((edge, step) => edge.y[step]),
    hovertext: steps((edge) =>
      said(edge)
        .map((line) => plain(line))
        .join("<br>"),
    ),
    mode: "markers",
    hoverinfo: "text",
    showlegend: false,
    marker: {
      symbol: "arrow",
      angleref: "previous",
      line: { width: 0 },
      opacity: 1,
      size: steps((edge, step) => (arrows && step === MIDDLE ? (edge.best ? 13 : 10) : 0)),
      color: steps((edge) => hues[hue(edge)]),
    },
  };
}

/** Among many edges, one short one would be lost. */
function ring(edges) {
  const marker = { symbol: "circle-open", size: 26, color: colour("next"), line: { width: 3 } };
  const middle = (side) => edges.map((edge) => edge[side][MIDDLE]);
  return { x: middle("x"), y: middle("y"), marker, mode: "markers", hoverinfo: "skip", showlegend: false };
}

function nodeTrace(study, nodes, width) {
  const isEnd = ({ id }) => id === study.source || id === study.destination;
  const few = nodes.length <= MOST_NAMED_NODES;
  return {
    x: nodes.map(({ x }) => x),
    y: nodes.map(({ y }) => y),
    text: nodes.map((node) => (few || isEnd(node) ? plain(node.id, width < 450 ? 10 : 18) : "")),
    hovertext: nodes.map(({ id }) => plain(id)),
    mode: "markers+text",
    textposition: "top center",
    hoverinfo: "text",
    showlegend: false,
    cliponaxis: false,
    textfont: { color: colour("text"), shadow: `0 0 3px ${colour("card")}, 0 0 3px ${colour("card")}` },
    marker: {
      size: nodes.map((node) => (isEnd(node) ? 14 : few ? 11 : nodes.length > 300 ? 2 : 5)),
      color: nodes.map((node) => colour(isEnd(node) ? "text" : "card")),
      line: { color: colour("muted"), width: few ? 1.5 : 0.8 },
      opacity: 1,
    },
  };
}
