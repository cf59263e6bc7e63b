// One study's page: the advice first, then the cards that explain it.

import { credential, get, studyPath } from "../api.js";
import { badge, fill, h } from "../dom.js";
import { count, counted } from "../numbers.js";
import { beliefsCard } from "./beliefs.js";
import { bestCard } from "./best.js";
import { frontCard } from "./front.js";
import { logCard } from "./log.js";
import { manageButtons } from "./manage.js";
import { nextCard } from "./next.js";
import { aimsOf } from "./outcomes.js";
import { pictureCard } from "./picture.js";
import { progressCard } from "./progress.js";
import { reservationsCard } from "./reservations.js";
import { simulationsCard } from "./simulations.js";
import { nameOf, warningOf } from "./words.js";

const WATCH_MS = 10_000;
const ENTRIES = { alternatives: "alternative", graph: "edge" };

// These hold for as long as the study stands as it does, so they go below the advice.
const isStanding = ({ code }) => /^(stand_in|negative_edge)/.test(code);

let carried = [];

/** Goes to a study, which opens with these messages. */
export function openStudy(study, messages = []) {
  carried = messages;
  location.hash = `#/studies/${study.id}`;
}

export async function studyView(signal, id) {
  const path = studyPath(id);
  const title = h("div");
  const [stale, news, standing] = [0, 1, 2].map(() => h("div.messages", { role: "status" }));
  // What the cards share. `advise` takes any answer that holds advice, and brings every card up to date.
  const page = { path, signal, study: await get(path), isAdmin: !credential.isToken() };
  page.advise = (advice, messages = []) => {
    if (signal.aborted) return;
    if (advice.revision >= page.study.revision) page.study = { ...page.study, ...advice };
    // Either a later answer overtook this one, or the database was restored. The service knows which.
    else page.reload(messages).catch(() => fill(stale, changedElsewhere(page, stale)));
    fill(title, titleOf(page.study));
    fill(news, messages, advice.warnings.filter((one) => !isStanding(one)).map(warningOf));
    fill(standing, advice.warnings.filter(isStanding).map(warningOf));
    fill(stale);
    for (const one of cards) one.update();
  };
  page.reload = async (messages) => {
    const before = page.study;
    const study = await get(path);
    // With no other answer in between, this is the latest, whatever its revision.
    if (page.study === before) page.study = study;
    page.advise(study, messages);
  };
  const next = nextCard(page);
  page.enter = next.enter;
  const makers = [
    bestCard,
    frontCard,
    pictureCard,
    progressCard,
    beliefsCard,
    logCard,
    reservationsCard,
    simulationsCard,
  ];
  const cards = [next, ...makers.map((make) => make(page))];
  fill(title, titleOf(page.study));
  const start = () => {
    page.advise(page.study, carried.splice(0));
    if (matchMedia("(pointer: fine)").matches) next.focus();
    watch(page, stale);
  };
  const grid = h("div.study", cards.map((one) => one.element).toSpliced(2, 0, standing));
  return { content: [h("div.title", title, manageButtons(page)), stale, news, grid], start };
}

function titleOf(study) {
  const entry = ENTRIES[study.kind] ?? (study.size ? "item" : "portfolio");
  const { budget, remaining } = study;
  const facts = [
    study.target_count ? counted(study.target_count, entry) : "a searched space",
    ...aimsOf(study),
    study.objective === "cumulative" && "every trial pays",
    // Historic results count here, but not against the budget.
    counted(study.observation_count, "measurement"),
    budget !== null && `${count(remaining)} of ${count(budget)} left`,
  ];
  const bar =
    budget > 0 && h("progress.small", { value: budget - remaining, max: budget, ariaLabel: "Budget used" });
  return [
    h("h1", nameOf(study)),
    h("p.facts", badge(study.kind), h("span", facts.filter(Boolean).join(" · ")), bar),
  ];
}

// After a restore, a revision's number can stand for other results.
const gist = ({ revision, remaining, best }) => JSON.stringify([revision, remaining, best?.mean?.toPrecision(6)]);

function changedElsewhere(page, area) {
  const onclick = () => page.reload().catch(() => fill(area));
  const refresh = h("button", { type: "button", onclick }, "Show the latest");
  return h("div.message.row", h("span", "This study has changed elsewhere."), refresh);
}

/** Tells of others' changes. The advice is not swapped, or a result might be typed for the wrong target. */
function watch(page, area) {
  const look = async () => {
    if (document.hidden) return;
    const shown = page.study;
    const advice = await get(`${page.path}/recommendation`).catch(() => null);
    if (!advice || page.study !== shown || area.childElementCount) return;
    if (gist(advice) !== gist(shown)) fill(area, changedElsewhere(page, area));
  };
  const timer = setInterval(look, WATCH_MS);
  document.addEventListener("visibilitychange", look, { signal: page.signal });
  page.signal.addEventListener("abort", () => clearInterval(timer));
}
