// Calls the public API, at addresses relative to the page so that it works behind a path prefix.

const KEY = "nextmeasure-key";
const RETRY_MS = [400, 1500];
const UNREACHABLE = "The service did not answer. Check the connection, then try again.";
const SAFE_TO_REPEAT = " Sending the same again is safe: it counts once.";

export class ApiError extends Error {
  constructor(status, detail, errors = []) {
    super(detail);
    Object.assign(this, { status, errors });
  }
}

// Kept for this tab only, since a bench computer is often shared.
export const credential = {
  get: () => sessionStorage.getItem(KEY),
  set: (key) => (key ? sessionStorage.setItem(KEY, key) : sessionStorage.removeItem(KEY)),
  isToken: () => /^nm_[^_]+_[0-9a-f]{64}$/.test(credential.get() ?? ""),
};

export const studyPath = (id) => `studies/${encodeURIComponent(id)}`;

function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().map((one) => [name, one]),
  );
  return `v1/${path}${pairs.length ? `?${new URLSearchParams(pairs)}` : ""}`;
}

async function send(method, url, body, headers = {}) {
  if (credential.get()) headers.Authorization = `Bearer ${credential.get()}`;
  if (body?.constructor === Object) {
    body = JSON.stringify(body);
    headers["Content-Type"] = "application/json";
  }
  for (const pause of [...RETRY_MS, null]) {
    const response = await fetch(url, { method, headers, body, cache: "no-store" }).catch(() => null);
    if (response?.ok) return response;
    const passing = !response || [502, 503, 504].includes(response.status);
    if (!passing || pause === null) throw await refusal(response, method);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

async function refusal(response, method) {
  if (!response) return new ApiError(0, UNREACHABLE + (method === "POST" ? SAFE_TO_REPEAT : ""));
  const problem = await response.json().catch(() => ({}));
  if (response.status === 401) dispatchEvent(new CustomEvent("key-needed"));
  const detail = problem.detail ?? `The service answered with the status ${response.status}. Try again.`;
  return new ApiError(response.status, detail, problem.errors);
}

const json = (response) => (response.status === 204 ? null : response.json());

export const get = (path, query) => send("GET", address(path, query)).then(json);
export const patch = (path, body) => send("PATCH", address(path), body).then(json);
export const remove = (path) => send("DELETE", address(path)).then(json);

// For each address, the last post whose fate is unknown. Posting the same again uses the same key.
const unanswered = new Map();

export async function post(path, body, query) {
  const url = address(path, query);
  const content = fingerprint(body);
  if (unanswered.get(url)?.content !== content) unanswered.set(url, { content, key: randomKey() });
  try {
    const answer = await json(await send("POST", url, body, { "Idempotency-Key": unanswered.get(url).key }));
    unanswered.delete(url);
    return answer;
  } catch (error) {
    if (error.status >= 400 && error.status < 500) unanswered.delete(url);
    throw error;
  }
}

function fingerprint(body) {
  return JSON.stringify(body, (_, part) => {
    if (part instanceof FormData) return [...part];
    return part instanceof File ? [part.name, part.size, part.lastModified] : part;
  });
}

// crypto.randomUUID is missing on plain http away from loopback.
function randomKey() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");
}

/** A plain link could not carry the key, so the file is fetched first. */
export async function download(path, query, name) {
  const href = URL.createObjectURL(await (await send("GET", address(path, query))).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Posts a table of results as it is. As a form, since some systems give a CSV file a misleading type. */
export function postResults(studyId, file, options) {
  const form = new FormData();
  form.set("file", file);
  return post(`${studyPath(studyId)}/observations`, form, options);
}
