// Changing, exporting and deleting a study.

import { download, patch, remove } from "../api.js";
import { h, note } from "../dom.js";
import { actions, field, input, openDialog, wholeIn, wholeInput } from "../forms.js";
import { counted } from "../numbers.js";
import { fileName } from "./lists.js";
import { nameOf } from "./words.js";

export function manageButtons(page) {
  const { messages, button } = actions();
  const buttons = [
    page.isAdmin && button("Settings", () => editSettings(page)),
    button("Export", () => download(`${page.path}/export`, {}, fileName(page.study, "export.json"))),
    page.isAdmin && button("Delete", () => confirmDeletion(page)),
  ];
  return h("div.stack", h("div.tools", buttons), messages);
}

export function editSettings(page) {
  const name = input({ value: page.study.name });
  const budget = wholeInput({ value: page.study.budget, min: 0 });
  const content = [
    field("Name", name),
    field("Budget", budget, "The number of measurements in all. Empty: no limit."),
  ];
  openDialog("Settings", content, "Save", async () => {
    page.advise(await patch(page.path, { name: name.value.trim() || null, budget: wholeIn(budget) ?? null }));
  });
}

function confirmDeletion({ study, path }) {
  const lost = `“${nameOf(study)}” and its ${counted(study.observation_count, "measurement")} will be gone for good.`;
  const content = [h("p", lost), note("To keep a copy, export it first.")];
  const confirm = async () => {
    await remove(path);
    location.replace("#/");
  };
  openDialog("Delete this study?", content, "Delete study", confirm, "danger");
}
