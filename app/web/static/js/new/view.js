// A new study from a file.

import { post } from "../api.js";
import { card, failure, fill, h, loader, note } from "../dom.js";
import { actions, field, submit } from "../forms.js";
import { counted } from "../numbers.js";
import { TABLE_FILES } from "../reading.js";
import { openStudy } from "../study/view.js";
import { warningOf } from "../study/words.js";
import { columnRoles, previewOf } from "./preview.js";
import { settingsFields } from "./settings.js";

const LAYOUTS = [
  ["Alternatives", "id, mean, sd\nAlloy A, 410, 12\nAlloy B, 402, 30", "The mean and sd are optional."],
  ["Conditions", "solvent, temperature\nwater, 20\nethanol, 60", "One column for each factor."],
  ["A graph", "from, to, mean, sd\nDepot, Mill, 11, 2\nMill, Site, 14, 3", "One row for each edge."],
  ["Portfolio items", "id, price\nHeat pump, 12\nGlazing, 8", "Or a column, items, of whole portfolios."],
];
// The preview has shown the other warnings.
const ABOUT_RESULTS = [
  ...["wild_value", "split_number", "assumed_result", "assumed_replicates", "assumed_noise"],
  ...["assumed_decimal", "units_in_cells", "failed_with_result"],
];

export function newStudyView() {
  const rest = h("div.stack", layouts());
  const choose = () => picker.files.length && fill(rest, startFrom(picker.files[0]));
  const picker = h("input", { type: "file", accept: `${TABLE_FILES},.json`, onchange: choose });
  // So that choosing the same file again, once corrected, reads it again.
  picker.onclick = () => (picker.value = "");
  const ondrop = (event) => {
    event.preventDefault();
    picker.files = event.dataTransfer.files;
    choose();
  };
  const hint =
    "CSV, TSV, xlsx, xls or ods, with a row for each thing to measure; or an exported study. Drop it here.";
  const zone = h(
    "div.card.drop",
    { ondrop, ondragover: (event) => event.preventDefault() },
    field("File", picker, hint),
  );
  return { content: [h("h1", "New study"), zone, rest], focus: picker };
}

function layouts() {
  const layout = ([title, sample, remark]) =>
    h("div.card.stack", h("h3", title), h("pre", sample), note(remark));
  return [h("h2", "What a file can look like"), h("div.layouts", LAYOUTS.map(layout))];
}

const startFrom = (file) => (/\.json$/i.test(file.name) ? importForm(file) : tableForm(file));

function importForm(file) {
  const { messages, handler } = actions();
  const onsubmit = handler(async () => {
    const isExport = (await file.text()).includes('"format_version"');
    openStudy(await post(isExport ? "studies/import" : "studies", file));
  });
  const remark = note(`${file.name} is taken as a whole study: an export, or a definition in JSON.`);
  return h("form.card.stack", { onsubmit }, remark, messages, h("div", submit("Import study")));
}

function tableForm(file) {
  const { messages, handler } = actions();
  const [area, verdict, results] = [h("div.stack"), h("div.messages"), h("div")];
  const [settings, roles] = [settingsFields(file), columnRoles()];
  const record = h("input", { type: "checkbox", checked: true });
  const body = (more = {}) => {
    const form = new FormData();
    form.set("file", file);
    form.set("settings", JSON.stringify({ ...settings.read(), ...roles.options(), ...more }));
    return form;
  };
  const show = (preview) => {
    settings.fit(preview);
    fill(area, previewOf(preview, roles));
    fill(verdict, preview.errors.length > 0 && failure(preview));
    const offer = `Also record the ${counted(preview.result_count, "result")} in the file. They spend no budget.`;
    fill(results, preview.result_count > 0 && h("label.check", record, h("span", offer)));
  };
  const refresh = loader(area, async () => post("studies/from-table/preview", body()), show);
  const onsubmit = handler(async () => {
    fill(verdict);
    const study = await post("studies/from-table", body({ record: record.isConnected && record.checked }));
    return openStudy(study, study.warnings.filter(({ code }) => ABOUT_RESULTS.includes(code)).map(warningOf));
  });
  const onchange = (event) => {
    fill(messages);
    if (event.target !== record) refresh();
  };
  refresh();
  return h(
    "form.stack",
    { onsubmit, onchange },
    card("preview", `How ${file.name} was read`, null, area),
    card(
      "settings",
      "Settings",
      null,
      settings.element,
      results,
      h("div", submit("Create study")),
      verdict,
      messages,
    ),
  );
}
