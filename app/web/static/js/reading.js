// How to read a table: the choices that a refusal or a warning may ask for.

import { field, input, select, wholeIn, wholeInput } from "./forms.js";

const DETECT = ["", "Detect"];
const DECIMALS = [DETECT, ["point", "Point: 1.5"], ["comma", "Comma: 1,5"]];
const DATE_ORDERS = [DETECT, ["day_first", "Day first"], ["month_first", "Month first"]];

/** Fields for the API's options of these names, and `read`, which gives those that are filled in. */
export function readingFields() {
  const controls = {
    decimal: ["Decimal mark", select(DECIMALS)],
    date_order: ["Date order", select(DATE_ORDERS)],
    header_row: ["Header row", wholeInput({ placeholder: "Detect" })],
    encoding: ["Encoding", input({ placeholder: "Detect" })],
  };
  const valueOf = (name, control) => (name === "header_row" ? wholeIn(control) : control.value || undefined);
  return {
    elements: Object.values(controls).map(([label, control]) => field(label, control)),
    read: () =>
      Object.fromEntries(
        Object.entries(controls).map(([name, [, control]]) => [name, valueOf(name, control)]),
      ),
  };
}
