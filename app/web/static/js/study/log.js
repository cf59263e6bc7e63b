// The log of results, with undo and upload.

import { get, postResults, remove } from "../api.js";
import { badge, card, empty, fill, h, loader, table, unseen } from "../dom.js";
import { actions, checkbox, field, input, openDialog } from "../forms.js";
import { counted, moment } from "../numbers.js";
import { readingFields, TABLE_FILES } from "../reading.js";
import { csvButton, moreButton } from "./lists.js";
import { namedOutcomes } from "./outcomes.js";
import { lineOf, resultOf } from "./words.js";

export function logCard(page) {
  const { messages, button } = actions();
  const area = h("div.stack");
  const undo = (entry) => {
    // What replaced it is newer, and so among the entries shown.
    if (entry.retracted) return badge(entries.some((one) => one.replaces === entry.id) ? "replaced" : "undone");
    const retract = async () => page.advise(await remove(`${page.path}/observations/${entry.id}`));
    const ariaLabel = `Undo ${resultOf(page.study, entry)} for ${lineOf(entry)}`;
    return button("Undo", retract, { className: "link", ariaLabel, "data-focus": entry.id });
  };
  let entries = [];
  const marksOf = ({ historic, block, replaces }) => {
    const old = replaces && entries.find(({ id }) => id === replaces);
    return [
      historic && badge("historic"),
      block && badge(`block ${block}`, "long"),
      replaces && badge(`replaces ${old ? resultOf(page.study, old) : "an earlier result"}`, "long"),
    ];
  };
  const columns = [
    ["Target", (entry) => [h("span.name", lineOf(entry)), marksOf(entry)], "grow"],
    ["Result", (entry) => resultOf(page.study, entry), page.study.outcomes ? "grow" : "number"],
    ["When", (entry) => moment(entry.observed_at), "tight muted wide"],
    [unseen("Action"), (entry) => [laterButton(page, entry, entries), undo(entry)], "number"],
  ];
  const show = ({ items, next_cursor }) => {
    if (!items.length) return fill(area, empty("No results yet. Each one that you record appears here."));
    entries = items;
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
  return { element: card(page.study.outcomes ? "log.whole" : "log", "Log", tools, messages, area), update };
}

/** For a reserved run that lacks outcomes. Its later parts are newer, and so among the entries shown. */
function laterButton(page, entry, entries) {
  const { outcomes, reservation_id, retracted } = entry;
  if (!outcomes || !reservation_id || retracted) return null;
  const parts = entries.filter((one) => one.reservation_id === reservation_id && !one.retracted);
  const lacking = namedOutcomes(page.study)
    .map(({ name }) => name)
    .filter((name) => !parts.some((one) => Object.hasOwn(one.outcomes ?? {}, name)));
  if (!lacking.length || entry !== parts[0]) return null;
  const onclick = () => page.enter({ ...entry, remark: `This run lacks ${lacking.join(", ")}. ` });
  const ariaLabel = `Add outcomes for ${lineOf(entry)}`;
  return h("button.link", { type: "button", ariaLabel, onclick }, "Add outcomes");
}

export function uploadButton(page) {
  const onclick = () => {
    const file = h("input", { type: "file", accept: TABLE_FILES, required: true });
    const [column, sheet, reading] = [input(), input({ placeholder: "Detect" }), readingFields()];
    const [counts, blocks, ignored] = [input(), input(), input()];
    const historic = checkbox("These results are from before the study, and spend no budget");
    const content = [
      field("File", file, "A filled-in sheet of reservations, or any table of targets and results."),
      !page.study.outcomes &&
        field("Column of results", column, "Only needed if it cannot be told from the headings."),
      field("Column of blocks", blocks, "The plate, day or lot, if results in one share a shift."),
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
        block_column: blocks.value.trim() || null,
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
