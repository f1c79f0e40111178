// Numbers for people to read.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const short = (value, digits = 3) => String(Number(value.toPrecision(digits)));

const range = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);
const DENOMINATORS = [...range(3, 17), 255, ...range(17, 1001)];

/** The rule of `eps_text` on the server: a budget without a short decimal stays a fraction, such as 8/255. */
export function epsText(eps) {
  const text = short(eps, 12);
  if (Number(text) === eps || eps >= 1e6) return text;
  const bottom = DENOMINATORS.find((each) => Math.round(eps * each) / each === eps);
  return bottom ? `${Math.round(eps * bottom)}/${bottom}` : text;
}

/** A number or a fraction, with a point or a comma. NaN for anything else. */
export function parseNumber(text) {
  const parts = text.split("/").map((part) => (part.trim() ? Number(part.replace(",", ".")) : NaN));
  if (parts.length > 2 || !parts.every((part) => part >= 0 && part < Infinity)) return NaN;
  return parts[0] / (parts[1] ?? 1);
}

// A frame's masses have seven digits, so a half may arrive as slightly less. It must still round up.
const PER_CENT = 100 * (1 + 1e-5);

/** @param {number} share */
export const percent = (share) => `${short(PER_CENT * share, 2)}%`;

/** @param {number} share */
export const wholePercent = (share) => Math.round(PER_CENT * share);

/** "50.0000%" as "50%", and "22.3500%" as "22.35%". */
export const trimmed = (percentage) => `${parseFloat(percentage)}%`;

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

/** Round numbers from `low` to `high`, at least `gap` apart. */
export function ticks(low, high, gap) {
  const step = roundStep(gap);
  const first = Math.ceil(low / step);
  const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 100) || 0;
  return Array.from({ length: count }, (_, k) => Number(((first + k) * step).toPrecision(14)));
}
