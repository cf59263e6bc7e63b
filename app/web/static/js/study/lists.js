// What the study's tables share.

import { download } from "../api.js";
import { h } from "../dom.js";
import { count } from "../numbers.js";
import { nameOf } from "./words.js";

const LENGTHS = [10, 50, 250, 1000];

export const fileName = (study, ending) => `${nameOf(study).slice(0, 80)} ${ending}`;

export function csvButton(page, button, part, label = "CSV") {
  const save = () => download(`${page.path}/${part}`, { format: "csv" }, fileName(page.study, `${part}.csv`));
  return button(label, save, { ariaLabel: label === "CSV" ? `Download ${part} as CSV` : null });
}

/** How many rows to ask for, and the line under a table that has more. */
export function moreButton(update) {
  const lengths = [...LENGTHS];
  const onclick = () => {
    more.limit = lengths.shift() ?? more.limit;
    update();
  };
  const more = {
    limit: lengths.shift(),
    below(rows) {
      const show = h("button.link", { type: "button", "data-focus": "more", onclick }, "Show more");
      return h(
        "p.note",
        `The first ${count(rows.length)} are shown. `,
        lengths.length ? show : "The CSV has all.",
      );
    },
  };
  return more;
}
