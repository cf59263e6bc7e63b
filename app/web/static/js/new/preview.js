// Shows how a table was read, and lets each column be given another role.

import { h, note, table } from "../dom.js";
import { select } from "../forms.js";
import { count, counted } from "../numbers.js";

const FIELDS = ["mean", "sd", "noise_sd", "measurement_cost"];
const OWN_ROLES = {
  alternatives: ["feature", "category"],
  graph: ["from", "to"],
  portfolio: ["items", "price"],
};
const NAMED_IN_COLUMNS = [...FIELDS, ...OWN_ROLES.graph, ...OWN_ROLES.portfolio];
const LABELS = {
  mean: "prior mean",
  sd: "prior sd",
  noise_sd: "noise sd",
  measurement_cost: "cost",
  count: "count of replicates",
  spread: "sd of the result",
  sem: "standard error",
  failed: "failed runs",
};
// The table itself shows these, and their remedies name options that the menus stand for.
const SHOWN_OTHERWISE = ["assumed_features", "assumed_id", "assumed_result", "results_not_recorded"];
const MOST_COLUMNS = 100;

const roleOf = (column) => (column.role === "feature" && column.type === "text" ? "category" : column.role);

/** The roles that the user chose, as the API's options. Other columns are left to its guess. */
export function columnRoles() {
  const chosen = new Map();
  let shown = new Map();
  const having = (roles, ...wanted) =>
    [...roles].filter(([, role]) => wanted.includes(role)).map(([name]) => name);
  return {
    show: (columns) => (shown = new Map(columns.map((column) => [column.name, roleOf(column)]))),
    choose(name, role) {
      const isSingle = ["id", "count", "block"].includes(role) || NAMED_IN_COLUMNS.includes(role);
      if (isSingle) having(chosen, role).forEach((other) => chosen.delete(other));
      chosen.set(name, role);
    },
    options() {
      // Naming one feature rules out those not named, so the guessed ones are named too.
      const features = having(chosen, "feature", "category").length ? new Map([...shown, ...chosen]) : [];
      return {
        id_column: having(chosen, "id")[0],
        value_column: having(chosen, "result"),
        count_column: having(chosen, "count")[0],
        block_column: having(chosen, "block")[0],
        ignore_columns: having(chosen, "ignored"),
        text_columns: having(chosen, "category"),
        feature_columns: having(features, "feature", "category"),
        columns: Object.fromEntries(
          having(chosen, ...NAMED_IN_COLUMNS).map((name) => [chosen.get(name), name]),
        ),
      };
    },
  };
}

export function previewOf(preview, roles) {
  roles.show(preview.columns);
  const columns = preview.columns
    .slice(0, MOST_COLUMNS)
    .map((column, place) => [
      [h("div.strong", column.name), roleMenu(column, preview.kind, roles)],
      (row) => h("span.cell", { title: row.cells[place] }, row.cells[place]),
      `role-${column.role}`,
    ]);
  const source = preview.sheet
    ? `sheet ${preview.sheet}`
    : `${preview.encoding}, ${preview.delimiter}-separated`;
  const entries = preview.target_count ? `, which make ${count(preview.target_count)} entries` : "";
  const remarks = preview.warnings.filter(({ code }) => !SHOWN_OTHERWISE.includes(code));
  return [
    note(`${counted(preview.row_count, "row")} (${source})${entries}. Check each column's role.`),
    table([["Row", (row) => row.row, "number muted"], ...columns], preview.rows.slice(0, 6)),
    preview.columns.length > MOST_COLUMNS && note(`The first ${MOST_COLUMNS} columns are shown.`),
    remarks.map(({ message }) => h("p.message", withPageRemedy(message))),
  ];
}

const withPageRemedy = (message) =>
  message
    .replace(/create it with space 'combinations'.*$/, "change “What may be tried”.")
    .replace(/set constraints to \[\].*$/, "change “Parts of a mixture”.")
    .replace(/ To change one, give it in factors\.$/, "");

function roleMenu(column, kind, roles) {
  const usual = ["id", ...OWN_ROLES[kind], "result", "count", "block", ...FIELDS, "ignored"];
  const offered = new Set([...usual, roleOf(column)]);
  return select(
    [...offered].map((role) => [role, LABELS[role] ?? role]),
    {
      value: roleOf(column),
      ariaLabel: `Role of ${column.name}`,
      "data-focus": column.letter,
      onchange: (event) => roles.choose(column.name, event.target.value),
    },
  );
}
