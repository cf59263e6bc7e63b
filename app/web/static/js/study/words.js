// How studies, targets and values are named on the page.

import { h, note, warning } from "../dom.js";
import { percent, plusMinus, short } from "../numbers.js";
import { hasRequirements, leading, namedOutcomes } from "./outcomes.js";

const MOST_NODES = 14;
const ESTIMATE = "The posterior mean and standard deviation.";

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

// Given a study, these are about its leading outcome. They take any other outcome's definition too.
export const withUnit = (study, text) => (leading(study).unit ? `${text} ${leading(study).unit}` : text);

export const valueLabel = (study, label) => (leading(study).unit ? `${label} (${leading(study).unit})` : label);

export function estimateOf(study, { mean = null, sd } = {}) {
  if (mean === null) return "unknown";
  return leading(study).outcome === "binary"
    ? `${percent(mean)} ± ${percent(sd)}`
    : withUnit(study, plusMinus(mean, sd));
}

/** An estimate that names its outcome, where there are several. */
export const leadingEstimateOf = (study, about) =>
  [leading(study).name, estimateOf(study, about)].filter(Boolean).join(" ");

const isInDoubt = (about) => typeof about.probability_feasible === "number";

const feasibility = (study) =>
  hasRequirements(study)
    ? ["Chance it qualifies", "That a run succeeds, and the true outcomes meet the requirements."]
    : ["Chance a run works", "That a run gives a result."];

/** For `figures`: each outcome's estimate, and the chance of success. An only outcome needs a `label`. */
export function estimateFigures(study, about, label) {
  const [chance, meaning] = feasibility(study);
  return [
    !study.outcomes && label && [label, estimateOf(study, about), ESTIMATE],
    ...namedOutcomes(study).map((one) => [one.name, estimateOf(one, about.outcomes?.[one.name]), ESTIMATE]),
    isInDoubt(about) && [chance, percent(about.probability_feasible), meaning],
  ];
}

/** The same for a `table` of these rows, without an only outcome. */
export function estimateColumns(study, rows) {
  const chance = (row) => (isInDoubt(row) ? percent(row.probability_feasible) : "–");
  return [
    ...namedOutcomes(study).map((one) => [
      valueLabel(one, one.name),
      (row) => estimateOf({ outcome: one.outcome }, row.outcomes?.[one.name]),
      "number",
    ]),
    ...(rows.some(isInDoubt) ? [[feasibility(study)[0], chance, "number"]] : []),
  ];
}

/** An entry of the log, or a result as it was posted. */
export function resultOf(study, result) {
  const { value, values, count = 1, successes, trials, failed, outcomes } = result;
  if (failed) return "failed run";
  if (trials > 1) return `${successes} of ${trials}`;
  const given = namedOutcomes(study).filter(({ name }) => outcomes && Object.hasOwn(outcomes, name));
  const said = given.length
    ? given.map((one) => `${one.name} ${readingOf(one, outcomes[one.name], count)}`).join(", ")
    : readingOf(study, values ?? value ?? result, count);
  return said + (count > 1 ? ` (mean of ${count})` : "");
}

function readingOf(outcome, reading, count) {
  if (Array.isArray(reading)) return reading.map((one) => readingOf(outcome, one, count)).join("; ");
  if (outcome.outcome === "binary") return count > 1 ? percent(reading) : reading ? "success" : "failure";
  if (typeof reading === "number") return withUnit(outcome, short(reading, 12));
  const sign = typeof reading.below === "number" ? "<" : ">";
  return withUnit(outcome, sign + short(reading.below ?? reading.above, 12));
}

/** Keeps an interval within what the outcome can be. */
export function possible(study) {
  const { outcome, bounds, scale } = leading(study);
  const [low, high] = outcome === "binary" ? [0, 1] : (bounds ?? []);
  return (value) => Math.min(Math.max(value, low ?? (scale === "log" ? 0 : -Infinity)), high ?? Infinity);
}

/** The service's warning, with the page's remedy in place of a request. */
export const warningOf = ({ message }) =>
  warning(message.replace(/post the right value with .* DELETE \S+$/, "undo it in the log."));
