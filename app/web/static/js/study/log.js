// The log of results, with undo and upload.

import { get, postResults, remove } from "../api.js";
import { badge, card, empty, fill, h, loader, table, unseen } from "../dom.js";
import { actions, checkbox, field, input, openDialog } from "../forms.js";
import { counted, moment } from "../numbers.js";
import { readingFields, TABLE_FILES } from "../reading.js";
import { csvButton, moreButton } from "./lists.js";
import { lineOf, resultOf } from "./words.js";

export function logCard(page) {
  const { messages, button } = actions();
  const area = h("div.stack");
  const undo = (entry) => {
    if (entry.retracted) return badge("undone");
    const retract = async () => page.advise(await remove(`${page.path}/observations/${entry.id}`));
    const ariaLabel = `Undo ${resultOf(page.study, entry)} for ${lineOf(entry)}`;
    return button("Undo", retract, { className: "link", ariaLabel, "data-focus": entry.id });
  };
  const columns = [
    ["Target", (entry) => [h("span.name", lineOf(entry)), entry.historic && badge("historic")], "grow"],
    ["Result", (entry) => resultOf(page.study, entry), "number"],
    ["When", (entry) => moment(entry.observed_at), "tight muted wide"],
    [unseen("Action"), undo, "number"],
  ];
  const show = ({ items, next_cursor }) => {
    if (!items.length) return fill(area, empty("No results yet. Each one that you record appears here."));
    const rowClass = (entry) => (entry.retracted ? "retracted" : null);
    return fill(area, table(columns, items, rowClass), next_cursor && more.below(items));
  };
  const more = moreButton(() => update());
  const update = loader(
    area,
    () => get(`${page.path}/observations`, { order: "newest", limit: more.limit }),
    show,
  );
  const tools = [uploadButton(page), csvButton(page, button, "observations")];
  return { element: card("log", "Log", tools, messages, area), update };
}

export function uploadButton(page) {
  const onclick = () => {
    const file = h("input", { type: "file", accept: TABLE_FILES, required: true });
    const [column, sheet, reading] = [input(), input({ placeholder: "Detect" }), readingFields()];
    const [counts, ignored] = [input(), input()];
    const historic = checkbox("These results are from before the study, and spend no budget");
    const content = [
      field("File", file, "A filled-in sheet of reservations, or any table of targets and results."),
      field("Column of results", column, "Only needed if it cannot be told from the headings."),
      historic,
      h(
        "details",
        h("summary", "How to read the file"),
        h(
          "div.fields",
          field("Sheet", sheet),
          field("Count column", counts, "How many replicates each result is the mean of."),
          field("Ignore columns", ignored, "Their headings, with commas between."),
          reading.elements,
        ),
      ),
    ];
    openDialog("Upload results", content, "Upload", async () => {
      const answer = await postResults(page.study.id, file.files[0], {
        value_column: column.value.trim() || null,
        count_column: counts.value.trim() || null,
        ignore_columns: ignored.value.trim() || null,
        sheet: sheet.value.trim() || null,
        historic: historic.control.checked || null,
        ...reading.read(),
      });
      page.advise(
        answer,
        h("p.message.success", `Recorded ${counted(answer.observation_ids.length, "result")}.`),
      );
      return () => scrollTo(0, 0);
    });
  };
  return h("button", { type: "button", "data-focus": "upload", onclick }, "Upload results");
}
