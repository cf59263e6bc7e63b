// Reads numbers as people type them, and writes them with the digits that mean something.

const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const COMMA_IS_DECIMAL = (1.5).toLocaleString().includes(",");

export function readNumber(typed) {
  const text = typed.trim().replace(/[−–]/g, "-");
  const number = Number(text.replace(",", "."));
  if (!NUMBER.test(text) || !Number.isFinite(number)) {
    throw new Error(`“${typed.trim()}” is not a number. Type one such as 12.5 or 12,5, without its unit.`);
  }
  if (MAYBE_THOUSANDS.test(text) && !COMMA_IS_DECIMAL) {
    throw new Error(
      `“${text}” can be read two ways. Type ${text.replace(",", ".")} or ${text.replace(",", "")}.`,
    );
  }
  return number;
}

/** Undefined for an empty field, which JSON then leaves out. */
export const readOptional = (typed) => (typed.trim() ? readNumber(typed) : undefined);

export const count = (number) => number.toLocaleString("en-US");
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

const withMinus = (text) => text.replace(/^-(?=.*[1-9])/, "−").replace(/^-/, "");

export function short(number, digits = 3) {
  if (number === null || number === undefined) return "–";
  const size = Math.abs(number);
  if (size && (size < 1e-4 || size >= 1e9))
    return withMinus(number.toExponential(digits - 1).replace(/\.?0+e/, "e"));
  return withMinus(String(size >= 10 ** digits ? Math.round(number) : Number(number.toPrecision(digits))));
}

/** "12.3 ± 1.4": the mean ends where the second digit of its spread stands. */
export function plusMinus(mean, spread) {
  if (mean === null) return "unknown";
  if (!spread) return short(mean, 10);
  const places = Math.max(1 - Math.floor(Math.log10(spread)), 0);
  if (places <= 6 && Math.abs(mean) < 1e9 && spread < 1e9) {
    return `${withMinus(mean.toFixed(places))} ± ${spread.toFixed(places)}`;
  }
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.abs(mean) / spread)) + 2, 2), 15);
  return `${short(mean, digits)} ± ${short(spread, 2)}`;
}

/** Never rounded to a certainty that it is not. */
export function percent(share) {
  if (share > 0.99 && share < 1) return ">99%";
  return share > 0 && share < 0.01 ? "<1%" : `${Math.round(100 * share)}%`;
}

/** A knowledge gradient, from its logarithm where the value itself underflows. */
export function gain({ knowledge_gradient: value, log_knowledge_gradient: log }) {
  if (value !== 0 || log === null) return short(value);
  return log < -1e6 ? "≈0" : `1e${Math.round(log / Math.LN10)}`;
}

export const moment = (time) =>
  new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
