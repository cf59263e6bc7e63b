// Tries policies on simulated measurements, and follows the job to its curves.

import { get, post, remove } from "../api.js";
import { chart } from "../charts.js";
import { card, empty, failure, fill, h, loader, note } from "../dom.js";
import { actions, checkbox, field, select, submit, wholeIn, wholeInput } from "../forms.js";
import { counted, moment, percent } from "../numbers.js";
import { curvesFigure, resultsTable } from "./simulation-results.js";
import { warningOf } from "./words.js";

const POLL_MS = 700;
const USUAL = ["auto", "exploit", "explore"];

export function simulationsCard(page) {
  const { messages, handler, button } = actions();
  const [area, tools, draw] = [h("div.stack"), h("div.tools"), chart(page.signal)];
  // The job on show; the newest until one is chosen.
  let chosen = null;
  let timer = null;
  const open = (id) => {
    chosen = id;
    return refresh();
  };
  async function load() {
    const { items: jobs } = await get(`${page.path}/simulations`, { limit: 20 });
    return { jobs, job: jobs.length ? await get(`simulations/${chosen ?? jobs[0].id}`) : null };
  }
  function show({ jobs, job }) {
    clearTimeout(timer);
    if (!job)
      return fill(area, empty("Which policy, and how many measurements? Find out before spending any."));
    if (tools.firstChild?.value !== job.id) fill(tools, jobs.length > 1 && jobMenu(jobs, job, open));
    if (job.state === "done") return showResults(page.study, job, area, draw);
    if (job.state === "failed") return fill(area, failure(new Error(`The simulation failed. ${job.error}`)));
    if (job.state === "cancelled") return fill(area, empty("This simulation was cancelled."));
    timer = setTimeout(() => page.signal.aborted || refresh(), POLL_MS);
    running.set(job);
    return running.element.isConnected || fill(area, running.element);
  }
  const cancel = page.isAdmin && button("Cancel", () => remove(`simulations/${running.id}`).then(refresh));
  const running = progressRow(cancel);
  const refresh = loader(area, load, show);
  const form = page.isAdmin && requestForm(page, handler, open);
  const update = () => {
    if (form) form.elements.budget.defaultValue = Math.min(page.study.remaining || 20, 100);
    refresh();
  };
  return { element: card("simulations", "Simulations", tools, form, messages, area), update };
}

function progressRow(cancel) {
  const [label, bar] = [h("span"), h("progress.fills", { max: 1, ariaLabel: "Simulation progress" })];
  const row = {
    element: h("div.row.centred", label, bar, cancel),
    set(job) {
      [row.id, bar.value] = [job.id, job.progress];
      label.textContent = job.state === "queued" ? "Queued" : `Running: ${percent(job.progress)}`;
    },
  };
  return row;
}

function jobMenu(jobs, job, open) {
  const options = jobs.map((one) => [one.id, `${moment(one.created_at)}: ${one.policies.join(", ")}`]);
  const onchange = (event) => open(event.target.value);
  return select(options, { value: job.id, ariaLabel: "Simulation to show", "data-focus": "job", onchange });
}

function requestForm(page, handler, open) {
  const budget = wholeInput({ name: "budget", required: true });
  const replications = wholeInput({ value: 100, required: true });
  const [boxes, summary] = [h("div.checks"), h("summary")];
  const ticked = () =>
    boxes.querySelector("input") ? [...boxes.querySelectorAll(":checked")].map((box) => box.value) : USUAL;
  const summarize = () => fill(summary, `Policies: ${ticked().join(", ") || "the study's own"}`);
  const box = ({ name, summary: what, fits }) =>
    checkbox([name, h("small.block", fits === "Every study." ? what : `${what} Fits: ${fits}`)], {
      value: name,
      checked: USUAL.includes(name),
    });
  const listPolicies = loader(
    boxes,
    () => get("policies"),
    ({ items }) => fill(boxes, items.map(box)),
  );
  const ontoggle = () => boxes.querySelector("input") || listPolicies();
  const onsubmit = handler(async () => {
    const wanted = {
      policies: ticked().length ? ticked() : null,
      budget: wholeIn(budget),
      replications: wholeIn(replications),
    };
    await open((await post(`${page.path}/simulations`, wanted)).id);
  });
  summarize();
  return h(
    "form.stack",
    { onsubmit, onchange: summarize },
    h(
      "div.row",
      field("Further measurements", budget),
      field("Replications", replications),
      submit("Simulate"),
    ),
    h("details", { ontoggle }, summary, boxes),
  );
}

function showResults(study, job, area, draw) {
  const truths = job.truths === "table" ? "replayed from a table" : "drawn from the beliefs";
  const age = job.revision === study.revision ? "" : " The study has changed since.";
  const method = note(
    `${counted(job.replications, "replication")}, with truths ${truths}. `,
    `The opportunity cost is what is lost to the true best, so lower is better; ± is one standard error.${age}`,
  );
  const below = [resultsTable(job.results), job.warnings.map(warningOf), method];
  return draw(area, "Each policy's opportunity cost over the budget.", () => curvesFigure(study, job), below);
}
