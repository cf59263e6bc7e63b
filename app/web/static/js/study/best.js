// "The best so far, and how sure".

import { get } from "../api.js";
import { card, empty, figures, fill, h, loader, note } from "../dom.js";
import { percent, short } from "../numbers.js";
import { hasTradeOffs, worth } from "./outcomes.js";
import { estimateFigures, headline, leadingEstimateOf, lineOf, withUnit } from "./words.js";

const REGRET = "The expected regret: how much this choice is expected to lose to the true best.";

export function bestCard(page) {
  // The choice comes with the advice. How sure it is may take longer.
  const [choice, sureness] = [h("div.stack"), h("div.stack")];
  const load = loader(
    sureness,
    () => get(`${page.path}/best`),
    (report) => fill(sureness, surenessOf(page.study, report)),
  );
  function update() {
    const { best } = page.study;
    fill(
      choice,
      best ? headline(best) : empty("There is no best choice yet. It appears as results come in."),
    );
    sureness.hidden = !best;
    if (best) load();
  }
  return { element: card("best", "Best so far", null, choice, sureness), update };
}

function surenessOf(study, report) {
  const { best, probability_best: probability, expected_regret: regret } = report;
  if (!best) return [];
  const about = report.probability_best_standard_error === null ? "" : "≈ ";
  const runnerUp = (other) =>
    h("li", h("span", lineOf(other)), h("span.tight", leadingEstimateOf(study, other)));
  const shortfall = about + withUnit(worth(study), short(regret, 2));
  return [
    figures([
      ...estimateFigures(study, best, "Estimate"),
      probability !== null && ["Chance it is best", (about + percent(probability)).replace(/≈ (?=[<>])/, "")],
      regret !== null && ["Expected shortfall", shortfall, REGRET],
    ]),
    probability === null
      ? !hasTradeOffs(study) && note("How sure this is can be told once every target has a prior or a result.")
      : h("progress.sure", { value: probability, max: 1, ariaLabel: "Chance it is best" }),
    hasTradeOffs(study) && note("This is a balanced choice. The others are under Trade-offs."),
    study.kind === "alternatives" &&
      !study.target_count &&
      probability !== null &&
      probability < 0.05 &&
      note("Among so many close settings that chance stays low. Go by the expected shortfall."),
    report.runners_up.length > 0 &&
      h("div", h("h3.label", "Runners-up"), h("ol.runners", report.runners_up.slice(0, 3).map(runnerUp))),
  ];
}
