// The settings of a new study. Only the fields that fit its kind are shown and sent.

import { fill, h } from "../dom.js";
import { field, input, select, suggesting, wholeIn, wholeInput } from "../forms.js";
import { readOptional } from "../numbers.js";
import { readingFields } from "../reading.js";

const KINDS = [
  ["alternatives", "One alternative"],
  ["graph", "A path in a graph"],
  ["portfolio", "A set of items"],
];
const GOALS = [
  ["maximize", "Higher is better"],
  ["minimize", "Lower is better"],
];
const OUTCOMES = [
  ["numeric", "A number"],
  ["binary", "Success or failure"],
];
const SPACES = [
  ["listed", "Only the rows"],
  ["combinations", "Every combination of their levels"],
  ["ranges", "Also the numbers in between"],
];
const MIXTURES = [
  ["kept", "Keep their total"],
  ["free", "Vary freely"],
];
const DIRECTIONS = [
  ["true", "One-way"],
  ["false", "Two-way"],
];

const always = () => true;
const kindIs =
  (wanted) =>
  ({ kind }) =>
    kind === wanted;
const numeric = ({ kind, outcome }) => kind !== "alternatives" || outcome !== "binary";
const hasFactors = (facts) => facts.kind === "alternatives" && facts.hasFeatures;

function allFields(file) {
  const text = (control) => control.value || undefined;
  const number = (control) => readOptional(control.value);
  return {
    name: [field("Name", input({ value: file.name.replace(/\.\w+$/, "") })), text, always],
    kind: [field("What is chosen", select(KINDS)), text, always],
    outcome: [field("Each result is", select(OUTCOMES)), text, kindIs("alternatives")],
    space: [field("What may be tried", select(SPACES)), text, hasFactors],
    constraints: [
      field("Parts of a mixture", select(MIXTURES)),
      (control) => (control.value === "free" ? [] : undefined),
      (facts) => hasFactors(facts) && facts.hasMixture,
    ],
    goal: [field("Goal", select(GOALS)), text, always],
    source: [suggesting("Start node", []), text, kindIs("graph")],
    destination: [suggesting("End node", []), text, kindIs("graph")],
    steps: [field("Steps", wholeInput(), "Optional: exactly this many edges."), wholeIn, kindIs("graph")],
    directed: [field("Edges", select(DIRECTIONS)), (control) => control.value === "true", kindIs("graph")],
    min: [
      field("Fewest items", wholeInput(), "Empty if the rows list portfolios."),
      wholeIn,
      kindIs("portfolio"),
    ],
    max: [field("Most items", wholeInput()), wholeIn, kindIs("portfolio")],
    max_price: [field("Highest total price", input(), "Optional."), number, kindIs("portfolio")],
    budget: [field("Budget", wholeInput(), "Optional: how many measurements."), wholeIn, always],
    unit: [field("Unit", input(), "Optional."), text, numeric],
    noise_sd: [field("Noise sd", input(), "Of one measurement. Empty: learned."), number, numeric],
    mean: [field("Prior mean", input(), "Optional: for rows that give none."), number, numeric],
    sd: [field("Prior sd", input(), "Optional: for rows that give none."), number, numeric],
    sheet: [field("Sheet", select([])), text, ({ sheets }) => sheets.length > 1],
  };
}

const anyOf = (parts) => (Object.values(parts).some((part) => part !== undefined) ? parts : undefined);

export function settingsFields(file) {
  const [fields, reading] = [allFields(file), readingFields({ isNewStudy: true })];
  const control = (name) => fields[name][0].querySelector("input, select");
  const touched = new Set();
  let [sheets, hasFeatures, hasMixture] = [[], false, false];
  function showFitting() {
    const [kind, outcome] = [control("kind").value, control("outcome").value];
    const facts = { kind, outcome, sheets, hasFeatures, hasMixture };
    if (!touched.has(control("goal")))
      control("goal").value = facts.kind === "graph" ? "minimize" : "maximize";
    for (const [element, , fits] of Object.values(fields)) element.hidden = !fits(facts);
  }
  function values() {
    const shown = Object.entries(fields).filter(([, [element]]) => !element.hidden);
    return Object.fromEntries(shown.map(([name, [, read]]) => [name, read(control(name))]));
  }
  const onchange = (event) => {
    touched.add(event.target);
    showFitting();
  };
  showFitting();
  return {
    element: h(
      "div.fields",
      { onchange },
      Object.values(fields).map(([element]) => element),
      reading.elements,
    ),
    read() {
      const { kind, goal, min, max, mean, sd, ...rest } = values();
      // Until the user chooses them, the kind is the service's guess and the goal its default.
      const chosen = (name, value) => (touched.has(control(name)) ? value : undefined);
      const nested = { size: anyOf({ min, max }), prior: anyOf({ mean, sd }) };
      const stated = { ...rest, ...nested, ...reading.read() };
      return { ...stated, kind: chosen("kind", kind), goal: chosen("goal", goal) };
    },
    fit(preview) {
      sheets = preview.sheets;
      // Once chosen, the field stays, since the choice may be why the table cannot be read.
      hasFeatures = touched.has(control("space")) || preview.columns.some(({ role }) => role === "feature");
      hasMixture = control("constraints").value === "free" || Boolean(preview.constraints?.length);
      if (!touched.has(control("kind"))) control("kind").value = preview.kind;
      fill(
        control("sheet"),
        sheets.map((sheet) => new Option(sheet, sheet, false, sheet === preview.sheet)),
      );
      for (const end of ["source", "destination"]) {
        fill(
          control(end).list,
          preview.nodes.map((value) => h("option", { value })),
        );
      }
      showFitting();
    },
  };
}
