// How to read a table: the choices that a refusal or a warning may ask for.

import { field, input, select, wholeIn, wholeInput } from "./forms.js";

export const TABLE_FILES = ".csv,.tsv,.txt,.xlsx,.xls,.ods";

const DETECT = ["", "Detect"];
const DECIMALS = [DETECT, ["point", "Point: 1.5"], ["comma", "Comma: 1,5"]];
const DATE_ORDERS = [DETECT, ["day_first", "Day first"], ["month_first", "Month first"]];
const DELIMITERS = [
  DETECT,
  ["comma", "Comma"],
  ["semicolon", "Semicolon"],
  ["tab", "Tab"],
  ["pipe", "Pipe"],
  ["space", "Space"],
];
const LAYOUTS = [DETECT, ["rows", "A row for each target"], ["plate", "A plate of wells"]];
const LEVELS = ["levels", "A column of levels for each factor"];
const HIDDEN = [
  ["", "Read, and warn"],
  ["read", "Read"],
  ["skip", "Leave out"],
];
const EMPTY_CELLS = [DETECT, ["above", "Same as above"], ["none", "The category none"]];
const PARTLY_FAILED = [
  ["", "Ask"],
  ["failed", "The run failed"],
  ["measured", "The results count"],
];

const textIn = (control) => control.value || undefined;

/** What is no row's number stays text, so that the service's refusal names it. */
function rowsIn(control) {
  const parts = control.value.split(/[\s,;]+/).filter(Boolean);
  return parts.length ? parts.map((part) => (/^\d+$/.test(part) ? Number(part) : part)) : undefined;
}

/** Fields for the API's options of these names, and `read`, which gives those that are filled in. */
export function readingFields({ isNewStudy = false } = {}) {
  const controls = {
    layout: ["Layout", select(isNewStudy ? [...LAYOUTS, LEVELS] : LAYOUTS), textIn],
    header_row: ["Header row", wholeInput({ min: 0, placeholder: "Detect" }), wholeIn, "0 if there is none."],
    ignore_rows: ["Ignore rows", input(), rowsIn, "Their numbers, such as 2, 14."],
    keep_rows: ["Keep rows", input(), rowsIn, "Data that look like totals or units."],
    hidden: ["Hidden rows and columns", select(HIDDEN), textIn],
    empty_cells: ["Empty cells", select(EMPTY_CELLS), textIn],
    not_detected: ["Not detected", input(), textIn, "What n.d. means: <0.1, 0, failed or missing."],
    partly_failed: ["Partly failed", select(PARTLY_FAILED), textIn, "A row with “failed” and results."],
    decimal: ["Decimal mark", select(DECIMALS), textIn],
    date_order: ["Date order", select(DATE_ORDERS), textIn],
    delimiter: ["Delimiter", select(DELIMITERS), textIn],
    encoding: ["Encoding", input({ placeholder: "Detect" }), textIn],
  };
  return {
    elements: Object.values(controls).map(([label, control, , hint]) => field(label, control, hint)),
    read: () =>
      Object.fromEntries(Object.entries(controls).map(([name, [, control, read]]) => [name, read(control)])),
  };
}
