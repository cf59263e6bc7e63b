// How studies, targets and values are named on the page.

import { h, note, warning } from "../dom.js";
import { percent, plusMinus, short } from "../numbers.js";

const MOST_NODES = 14;

export const nameOf = (study) => study.name?.trim() || `Study ${study.id}`;

/** Any target or choice, in one line. */
export function lineOf(about) {
  if (about.nodes) return pathOf(about.nodes);
  if (Array.isArray(about.target)) return about.target.join(" + ");
  if (about.features) return hasOwnId(about) ? `${about.target}: ${levelsOf(about)}` : levelsOf(about);
  if (about.from === undefined) return about.target;
  const ends = `${about.from} → ${about.to}`;
  return about.target === `${about.from}->${about.to}` ? ends : `${about.target} (${ends})`;
}

const levelsOf = ({ features }) => Object.values(features).join(" · ");

/** Whether its id is more than its levels joined, in which a number may be spelt another way. */
function hasOwnId({ target, features }) {
  if (typeof target !== "string") return false;
  const [parts, levels] = [target.split("|"), Object.values(features)];
  const same = (level, place) => (typeof level === "number" ? Number(parts[place]) : parts[place]) === level;
  return target !== levels.join("|") && !(parts.length === levels.length && levels.every(same));
}

function pathOf(nodes) {
  const left = nodes.length - MOST_NODES + 1;
  return (left > 1 ? nodes.toSpliced(MOST_NODES / 2, left, `(${left} more)`) : nodes).join(" → ");
}

/** A target or choice, large, with its features or items set apart. */
export function headline(about) {
  if (Array.isArray(about.target))
    return h(
      "ul.chips",
      about.target.map((item) => h("li", item)),
    );
  if (!about.features) return h("p.headline", lineOf(about));
  const chips = Object.entries(about.features).map(([name, level]) =>
    h("li", h("small", name), String(level)),
  );
  return [h("ul.chips", chips), hasOwnId(about) && note(`Id: ${about.target}`)];
}

const textOf = ({ target }) => JSON.stringify(target);

export const sameTarget = (one, other) => Boolean(one && other) && textOf(one) === textOf(other);

export const withUnit = (study, text) => (study.unit ? `${text} ${study.unit}` : text);

export const valueLabel = (study, label) => (study.unit ? `${label} (${study.unit})` : label);

export function estimateOf(study, { mean, sd }) {
  if (mean === null) return "unknown";
  return study.outcome === "binary"
    ? `${percent(mean)} ± ${percent(sd)}`
    : withUnit(study, plusMinus(mean, sd));
}

export function resultOf(study, { value, count, successes, trials }) {
  if (study.outcome === "binary")
    return trials > 1 ? `${successes} of ${trials}` : value ? "success" : "failure";
  return withUnit(study, short(value, 12)) + (count > 1 ? ` (mean of ${count})` : "");
}

/** Keeps an interval within what the outcome can be. */
export const possible = (study) => (value) =>
  study.outcome === "binary" ? Math.min(Math.max(value, 0), 1) : value;

/** The service's warning, with the page's remedy in place of a request. */
export const warningOf = ({ message }) =>
  warning(message.replace(/retract it: DELETE \S+$/, "undo it in the log."));
