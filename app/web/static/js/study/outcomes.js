// What a study measures, and what it wants of each outcome.

import { short } from "../numbers.js";

/** Each named outcome's definition, with its `name`. Empty where the study names none. */
export const namedOutcomes = (study) =>
  Object.entries(study.outcomes ?? {}).map(([name, definition]) => ({ ...definition, name }));

const goalsOf = (study) => namedOutcomes(study).filter(({ goal }) => goal);

/** The outcome that a `mean` and an `sd` are about. A study that names none describes its own. */
export const leading = (study) => goalsOf(study)[0] ?? { ...study, name: null };

/** What gains and shortfalls are measured in. Weights, or several goals, leave them no unit. */
export const worth = (study) => (goalsOf(study).length > 1 || leading(study).weight ? {} : leading(study));

export const hasTradeOffs = (study) => goalsOf(study).length > 1 && !leading(study).weight;

export const hasRequirements = (study) =>
  namedOutcomes(study).some((one) => (one.at_least ?? one.at_most ?? null) !== null);

function goalOf({ goal, match }) {
  if (goal === "match") return `closer to ${short(match, 12)} is better`;
  return goal && `${goal === "minimize" ? "lower" : "higher"} is better`;
}

/** The study's aim in words: one phrase for each outcome. */
export function aimsOf(study) {
  if (!study.outcomes) return [goalOf(study)];
  return namedOutcomes(study).map((one) => {
    const limit = (words, value) => typeof value === "number" && `${words} ${short(value, 12)}`;
    const wishes = [goalOf(one), limit("at least", one.at_least), limit("at most", one.at_most)];
    return `${one.name}: ${wishes.filter(Boolean).join(", ") || "tracked"}`;
  });
}
