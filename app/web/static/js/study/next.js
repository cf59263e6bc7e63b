// "Measure this next, and why", with the field for the result.

import { post, remove } from "../api.js";
import { card, figures, fill, h, note } from "../dom.js";
import { madeUpResults } from "../examples.js";
import { actions, field, input } from "../forms.js";
import { count, gain } from "../numbers.js";
import { chooseTarget } from "./chooser.js";
import { entryFor } from "./entry.js";
import { editSettings } from "./manage.js";
import { worth } from "./outcomes.js";
import { estimateFigures, headline, lineOf, resultOf, sameTarget, withUnit } from "./words.js";

const STOPS = {
  budget_spent: "The budget is spent",
  awaiting_results: "Waiting for reserved results",
  nothing_to_learn: "Nothing is left to learn",
  no_route: "No route is open",
  confident: "Sure enough to stop",
  not_worth_cost: "More measuring is not worth its cost",
};
const GAIN = "The knowledge gradient: how much one measurement is expected to improve the best choice.";

export function nextCard(page) {
  const { messages, handler, button } = actions();
  const subject = h("div.stack", { "aria-live": "polite" });
  const receipt = receiptLine(page, button, () => entry.focus());
  // A target that the user picked in place of the recommendation, perhaps with a `reservation_id`.
  let picked = null;
  let shown = null;
  // It keeps its text, since a plate's results come one after another.
  const block = input({ maxLength: 500 });
  const blockPart = h(
    "details",
    h("summary", "Plate, day or lot"),
    field("Block", block, "Results in one block share a shift, which is learned."),
  );

  async function record(result) {
    const measured = shown;
    const { target, reservation_id } = measured;
    const observation = { target, ...result, reservation_id, block: block.value.trim() || undefined };
    const answer = await post(`${page.path}/observations`, observation);
    picked = null;
    entry.clear();
    page.advise(answer);
    receipt.show(measured, observation, answer.observation_ids);
    // The field is gone once the study stops, and the focus must not go with it.
    if (!shown) element.focus();
  }

  function enter(target) {
    picked = target;
    update();
    element.scrollIntoView({ block: "nearest" });
    entry.focus();
  }

  function update() {
    const { study } = page;
    const target = picked ?? study.recommendation;
    if (asked !== JSON.stringify(study.outcomes)) {
      // The outcomes were changed elsewhere.
      const outdated = entry.element;
      [entry, asked] = [entryFor(study, tools), JSON.stringify(study.outcomes)];
      outdated.replaceWith(entry.element);
    }
    if (!sameTarget(target, shown)) entry.clear();
    shown = target;
    entry.element.hidden = blockPart.hidden = !shown;
    fill(receipt.element);
    fill(messages);
    if (picked)
      fill(
        subject,
        pickedPart(picked, () => enter(null)),
      );
    else fill(subject, shown ? advisedPart(study) : stoppedPart(page));
  }

  const makeUp = madeUpResults(page.study);
  const extra = makeUp && button("Make up a result", () => record({ values: [makeUp(shown)] }));
  const tools = { record, handler, button, extra };
  let [entry, asked] = [entryFor(page.study, tools), JSON.stringify(page.study.outcomes)];
  const other = h(
    "button.link",
    { type: "button", onclick: () => chooseTarget(page) },
    "Enter another result",
  );
  const parts = [subject, entry.element, messages, receipt.element, blockPart];
  const element = card("next", "Measure this next", other, ...parts);
  return { element, update, enter, focus: () => entry.focus() };
}

/** Says what was just recorded, and offers to take it back. */
function receiptLine(page, button, onUndone) {
  const element = h("div.receipt", { role: "status" });
  function show(measured, result, ids) {
    const retract = async () => {
      let advice;
      for (const id of ids) advice = await remove(`${page.path}/observations/${id}`);
      page.advise(advice);
      fill(element, "Undone.");
      onUndone();
    };
    const isWord = result.failed || page.study.outcome === "binary";
    const said = `${isWord ? "a " : ""}${resultOf(page.study, result)}`;
    fill(
      element,
      `Recorded ${said} for ${lineOf(measured)}${result.block ? ` in block ${result.block}` : ""}. `,
      button("Undo", retract, { className: "link" }),
    );
  }
  return { element, show };
}

function advisedPart(study) {
  const { recommendation: next, remaining } = study;
  const gained = `${next.exact ? "" : "≈ "}${withUnit(worth(study), gain(next))}`;
  return [
    headline(next),
    next.metadata && note(notesOf(next.metadata)),
    h("p.reason", next.reason),
    figures([
      ...estimateFigures(study, next, next.mean !== null && "Expected"),
      next.knowledge_gradient !== null && ["Expected gain (KG)", gained, GAIN],
      remaining !== null && ["Budget left", count(remaining)],
      ["Policy", next.policy],
    ]),
  ];
}

/** The entry's own notes, such as where its sample is kept. */
function notesOf(metadata) {
  const simple = Object.entries(metadata).filter(([, value]) => typeof value !== "object");
  return simple
    .map((pair) => pair.join(": "))
    .join(" · ")
    .slice(0, 300);
}

function pickedPart(picked, onclick) {
  const back = h("button.link", { type: "button", onclick }, "Back to the recommendation");
  return [
    headline(picked),
    note(picked.remark ?? (picked.reservation_id ? "This one is reserved. " : "This one is your pick. "), back),
  ];
}

function stoppedPart(page) {
  const { reason, detail } = page.study.stop;
  const raise = h("button", { type: "button", onclick: () => editSettings(page) }, "Change the budget");
  return [
    h("p.headline", STOPS[reason] ?? "Stopped"),
    h("p.reason", detail),
    reason === "budget_spent" && page.isAdmin && h("div", raise),
  ];
}
