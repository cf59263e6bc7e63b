// Ready studies to try at once.

import { post } from "./api.js";
import { badge, h, note } from "./dom.js";
import { EXAMPLES } from "./example-studies.js";
import { actions } from "./forms.js";

export function examplesView() {
  const lead = note(
    "Each makes a real study, with a button that makes up results so that you can watch it learn.",
  );
  return { content: [h("div", h("h1", "Examples"), lead), exampleCards()] };
}

export const exampleCards = () => h("div.examples", Object.entries(EXAMPLES).map(exampleCard));

function exampleCard([example, { form, story, definition }]) {
  const { messages, button } = actions();
  const create = async () => {
    const study = await post("studies", { ...definition, metadata: { example } });
    location.hash = `#/studies/${study.id}`;
  };
  const start = button("Try it", create, { ariaLabel: `Try it: ${definition.name}` });
  return h(
    "article.card.stack",
    h("div", badge(form)),
    h("h3", definition.name),
    note(story),
    messages,
    h("div", start),
  );
}

/** For a study that began as an example, a function that makes up a result for a target. */
export function madeUpResults(study) {
  const example = Object.entries(EXAMPLES).find(([name]) => name === study.metadata?.example)?.[1];
  if (!example) return null;
  return (about) => {
    const truth = example.truth(about);
    if (!Number.isFinite(truth)) throw new Error("This target is not part of the example. Type its result.");
    if (study.outcome === "binary") return Math.random() < truth;
    const normal = Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
    return Number((truth + example.noise * normal).toFixed(1));
  };
}
