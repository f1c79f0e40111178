// A drawing and a student's work as text for a link. docs/by-hand.md describes both.

import { parseFraction } from "./maths/fractions.js";
import { members } from "./maths/groups.js";

/**
 * @typedef {import("./maths/groups.js").Point} Point
 * @typedef {import("./maths/marking.js").Work} Work
 */

export const MAX_COORDINATE = 1e12;
const LETTERS = "abcdefghijkl";

/** zlib's CRC-32 in eight digits. @param {string} bytes a character for each */
function check(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte.charCodeAt(0);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return (~crc >>> 0).toString(16).padStart(8, "0");
}

/** What a link gives back of a coordinate: the shortest decimal with the same 32-bit float. @param {number} value */
export function storable(value) {
  const single = Math.fround(value);
  for (let digits = 1; digits <= 9; digits++) {
    const decimal = Number(single.toPrecision(digits));
    if (Math.fround(decimal) === single) return decimal;
  }
  return NaN;
}

/** @param {Point[]} points */
export function writePoints(points) {
  const view = new DataView(new ArrayBuffer(9 * points.length));
  points.forEach(([x, y, slot], at) => {
    view.setFloat32(9 * at, x, true);
    view.setFloat32(9 * at + 4, y, true);
    view.setUint8(9 * at + 8, slot);
  });
  const bytes = String.fromCharCode(...new Uint8Array(view.buffer));
  return `2.${check(bytes)}${btoa(bytes).replaceAll("+", "-").replaceAll("/", "_")}`;
}

/** Format 1 is format 2 without its check. @param {string} text @returns {Point[]} */
export function readPoints(text) {
  if (/^(?![12]\.)\d+\./.test(text)) throw new Error("it is in a format that this release does not know");
  const [found, stated, records = ""] = /^(?:1\.|2\.([0-9a-f]{8}))((?:[\w-]{12}){0,200})$/.exec(text) ?? [];
  const bytes = atob(records.replaceAll("-", "+").replaceAll("_", "/"));
  const view = new DataView(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)).buffer);
  const points = Array.from({ length: bytes.length / 9 }, (_, at) => [
    ...[0, 4].map((offset) => storable(view.getFloat32(9 * at + offset, true))),
    view.getUint8(9 * at + 8),
  ]);
  const sound = points.every(
    ([x, y, slot]) => Math.max(Math.abs(x), Math.abs(y)) <= MAX_COORDINATE && slot < 10,
  );
  if (!found || !sound || (stated && stated !== check(bytes))) throw new Error("it is cut off or damaged");
  return points;
}

/** Such as "1.ab1_6.A1_2.CHECK", or "" for no work. What is not a number is left blank. @param {Work} work */
export function writeWork({ masses, potentials }) {
  const number = (/** @type {string} */ text) => {
    const value = parseFraction(text);
    return value ? `${value.top}_${value.bottom}`.replace(/_1$/, "") : "";
  };
  const entries = [
    ...[...masses].map(
      ([group, text]) =>
        members(group)
          .map((at) => LETTERS[at])
          .join("") + number(text),
    ),
    ...potentials.flatMap((text, at) => (number(text) ? LETTERS[at].toUpperCase() + number(text) : [])),
  ];
  const body = ["1", ...entries].join(".");
  return entries.length ? `${body}.${check(body)}` : "";
}

/** @param {string} text @param {number} count of points @returns {Work} */
export function readWork(text, count) {
  const body = text.slice(0, -9);
  if (text !== `${body}.${check(body)}`) throw new Error("it is cut off or damaged");
  const [format, ...entries] = body.split(".");
  const work = { masses: new Map(), potentials: Array(count).fill("") };
  for (const entry of entries) {
    const [, letters, number = ""] = /^([a-l]+|[A-L])(-?\d+(?:_\d+)?)?$/.exec(entry) ?? [];
    if (format !== "1" || !letters) throw new Error("it is in a format that this release does not know");
    const inside = [...letters.toLowerCase()].map((letter) => LETTERS.indexOf(letter));
    if (Math.max(...inside) >= count) throw new Error("it was made for other points");
    const typed = String(parseFraction(number.replace("_", "/")) ?? number);
    if (letters < "a") work.potentials[inside[0]] = typed;
    else
      work.masses.set(
        inside.reduce((group, at) => group | (1 << at), 0),
        typed,
      );
  }
  return work;
}
