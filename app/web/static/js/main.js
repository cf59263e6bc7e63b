// Shows the view that the address names.

import { credential } from "./api.js";
import { empty, failure, fill, h, loading } from "./dom.js";
import { examplesView } from "./examples.js";
import { ignoreRepeats } from "./forms.js";
import { keyView } from "./key.js";
import { newStudyView } from "./new/view.js";
import { studiesView } from "./studies.js";
import { studyView } from "./study/view.js";

// A view takes a signal that fires when it is left, and gives `{content, focus, start}`.
const VIEWS = [
  [/^#?\/?$/, studiesView],
  [/^#\/new$/, newStudyView],
  [/^#\/examples$/, examplesView],
  [/^#\/studies\/([\w-]+)$/, studyView],
];

const main = document.querySelector("main");
const forgetKey = document.getElementById("forget-key");
const toStudies = () => h("a", { href: "#/" }, "Go to the studies");
let visit = new AbortController();

async function show(view, ...parameters) {
  visit.abort();
  const { signal } = (visit = new AbortController());
  forgetKey.hidden = !credential.get();
  fill(main, loading());
  const { content, focus, start } = await (async () => view(signal, ...parameters))().catch(failedView);
  if (signal.aborted) return;
  fill(main, content);
  document.title = `${main.querySelector("h1").textContent} · Nextmeasure`;
  scrollTo(0, 0);
  // On a phone, focusing a field would cover the advice with the keyboard.
  ((matchMedia("(pointer: fine)").matches && focus) || main).focus({ preventScroll: true });
  start?.();
}

function failedView(error) {
  if (error.status === 403 && credential.isToken()) {
    return keyView(
      route,
      "This token opens only its own study. Follow that study's link, or give the API key.",
    );
  }
  if (error.status === 404) return missingView();
  return { content: [h("h1", "This view did not load"), failure(error, route)] };
}

function missingView() {
  return {
    content: [h("h1", "Not found"), empty("There is nothing here. It may have been deleted. ", toStudies())],
  };
}

function route() {
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === (location.hash || "#/") ? "page" : null;
  }
  const [pattern, view] = VIEWS.find(([one]) => one.test(location.hash)) ?? [/^/, missingView];
  show(view, ...location.hash.match(pattern).slice(1));
}

addEventListener("key-needed", () => {
  if (main.querySelector(".key")) return;
  const refused =
    credential.get() && "The key or token is wrong, or was revoked. Check it, or ask for a new one.";
  credential.set(null);
  show(() => keyView(route, refused));
});
forgetKey.onclick = () => {
  credential.set(null);
  route();
};
addEventListener("hashchange", route);
ignoreRepeats();
route();
