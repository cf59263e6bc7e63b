// Asks for the API key or a study's token.

import { credential } from "./api.js";
import { failure, h, note } from "./dom.js";
import { actions, field, input, submit } from "./forms.js";

export function keyView(proceed, complaint) {
  const { messages, handler } = actions();
  const key = input({ type: "password", required: true, autocomplete: "current-password" });
  const onsubmit = handler(() => {
    // As the bytes that curl would send, since a header cannot hold other letters.
    credential.set(String.fromCharCode(...new TextEncoder().encode(key.value.trim())));
    proceed();
  });
  if (complaint) messages.append(failure(new Error(complaint)));
  const form = h(
    "form.card.stack.key",
    { onsubmit },
    h("h1", "This service needs a key"),
    note(
      "Give its API key, or a token for the study that you are opening. It is kept until this tab closes.",
    ),
    field("Key or token", key),
    messages,
    submit("Continue"),
  );
  return { content: form, focus: key };
}
