// The fields in which a result is typed. Each form hands `record` the result's part of an observation.

import { h, note } from "../dom.js";
import { field, input, select, submit } from "../forms.js";
import { readNumber } from "../numbers.js";
import { namedOutcomes } from "./outcomes.js";
import { valueLabel } from "./words.js";

const LIMIT = /^(?:(<=?|≤)|>=?|≥)(.*)$/;
const FAILED = "These conditions gave no result. It spends budget, and teaches where runs fail.";
const LATER = "Leave empty what was not measured. A reserved run takes its other outcomes later, from the log.";
const YES_OR_NO = [
  ["", "Not measured"],
  ["1", "Success"],
  ["0", "Failure"],
];

export function entryFor(study, tools) {
  const isBinary = study.outcome === "binary";
  // Beside "Failure", "Run failed" would seem to say the same.
  const label = isBinary ? "No result" : "Run failed";
  const failed = tools.button(label, () => tools.record({ failed: true }), { title: FAILED });
  const make = study.outcomes ? outcomesEntry : isBinary ? binaryEntry : numberEntry;
  return make(study, { ...tools, extra: [failed, tools.extra] });
}

/** A list of replicates, or a limit such as `{below: 0.1}`. */
function readReading(typed) {
  const parts = typed.replace(/[;\s]+$/, "").split(";");
  const limit = parts.map((part) => LIMIT.exec(part.trim())).find(Boolean);
  if (!limit) return parts.map(readNumber);
  if (parts.length > 1) throw new Error(`“${limit[0]}” is a limit. Record it apart from other replicates.`);
  return { [limit[1] ? "below" : "above"]: readNumber(limit[2]) };
}

function numberEntry(study, { record, handler, extra }) {
  const typed = input({
    required: true,
    enterKeyHint: "done",
    placeholder: "12.5, <0.1, or replicates: 12.5; 13.1",
  });
  const onsubmit = handler(() => {
    const reading = readReading(typed.value);
    return record(Array.isArray(reading) ? { values: reading } : reading);
  });
  const result = field(valueLabel(study, "Result"), typed);
  return {
    element: h("form.row.entry", { onsubmit }, result, submit("Record"), extra),
    clear: () => (typed.value = ""),
    focus: () => typed.focus({ preventScroll: true }),
  };
}

function binaryEntry(_, { record, button, extra }) {
  const outcome = (label, value) => button(label, () => record({ values: [value] }), { className: "primary" });
  const buttons = [outcome("Success", true), outcome("Failure", false), extra];
  // The group takes the focus, so that a stray Enter records nothing.
  const element = h("div.row.entry", { role: "group", ariaLabel: "Result", tabIndex: -1 }, buttons);
  return { element, clear() {}, focus: () => element.focus({ preventScroll: true }) };
}

function outcomesEntry(study, { record, handler, extra }) {
  const outcomes = namedOutcomes(study);
  const controls = outcomes.map((one) => (one.outcome === "binary" ? select(YES_OR_NO) : input()));
  const read = ({ name }, place) => {
    const typed = controls[place].value.trim();
    try {
      return typed ? [[name, readReading(typed)]] : [];
    } catch (error) {
      throw new Error(`${name}: ${error.message}`);
    }
  };
  const onsubmit = handler(() => {
    const given = outcomes.flatMap(read);
    if (!given.length) throw new Error("Fill in at least one outcome, or press “Run failed”.");
    return record({ outcomes: Object.fromEntries(given) });
  });
  const fields = outcomes.map((one, place) => field(valueLabel(one, one.name), controls[place]));
  const row = h("div.row.entry", fields, submit("Record"), extra);
  return {
    element: h("form.stack", { onsubmit }, row, note(LATER)),
    clear: () => controls.forEach((control) => (control.value = "")),
    focus: () => controls[0].focus({ preventScroll: true }),
  };
}
