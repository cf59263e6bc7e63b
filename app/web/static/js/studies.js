// The list of studies.

import { get } from "./api.js";
import { badge, fill, h, note, table } from "./dom.js";
import { exampleCards } from "./examples.js";
import { actions } from "./forms.js";
import { count, moment } from "./numbers.js";
import { nameOf } from "./study/words.js";

const PAGE = { order: "newest", limit: 50 };

const COLUMNS = [
  ["Study", (study) => h("a.strong", { href: `#/studies/${study.id}` }, nameOf(study)), "grow"],
  ["Kind", (study) => badge(study.kind)],
  ["Goal", (study) => `${study.goal}${study.unit ? ` (${study.unit})` : ""}`, "wide"],
  ["Entries", (study) => count(study.target_count), "number wide"],
  ["Measured", measured, "number"],
  ["Created", (study) => moment(study.created_at), "tight wide"],
];

function measured({ observation_count: made, budget }) {
  if (!budget) return count(made);
  return [
    `${count(made)} of ${count(budget)}`,
    h("progress.small.wide", { value: made, max: budget, ariaHidden: "true" }),
  ];
}

export async function studiesView() {
  let page = await get("studies", PAGE);
  const studies = [...page.items];
  if (!studies.length) return { content: welcome() };
  const { messages, button } = actions();
  const list = h("div.card.stack", { tabIndex: -1 });
  const more = button("Show older studies", async () => {
    page = await get("studies", { ...PAGE, cursor: page.next_cursor });
    studies.push(...page.items);
    show();
  });
  const show = () => fill(list, table(COLUMNS, studies), messages, page.next_cursor && h("div", more));
  show();
  return {
    content: [
      h("div.title", h("h1", "Studies"), h("a.button.primary", { href: "#/new" }, "New study")),
      list,
    ],
  };
}

function welcome() {
  return [
    h(
      "div.welcome",
      h("h1", "No studies yet"),
      note(
        "List what you could measure. Nextmeasure says which measurement teaches you most, one result at a time.",
      ),
      h("a.button.primary", { href: "#/new" }, "New study from a file"),
    ),
    h("h2", "Or try an example"),
    exampleCards(),
  ];
}
