// What operators and constants are changed to, and how far operands are from showing the change.
// Only primitive values are converted, so no code of the subject runs here.
"use strict";

const distance = require("../distance.cjs");

/** @typedef {(a: any, b: any) => any} Binary */
/** @typedef {import("./sites.cjs").Gauge} Gauge */

const MAX_PATTERNS = 6;

/** Each with its distances to true and to false, and the operator that moves its boundary. @type {Record<string, [Binary, Gauge, Gauge, string?]>} */
const COMPARISONS = {
  "===": [(a, b) => a === b, distance.identical, distance.unequal],
  "!==": [(a, b) => a !== b, distance.unequal, distance.identical],
  // biome-ignore lint/suspicious/noDoubleEquals: it stands for the subject's
  "==": [(a, b) => a == b, distance.equal, distance.unequal],
  // biome-ignore lint/suspicious/noDoubleEquals: it stands for the subject's
  "!=": [(a, b) => a != b, distance.unequal, distance.equal],
  "<": [(a, b) => a < b, distance.less, distance.atLeast, "<="],
  "<=": [(a, b) => a <= b, distance.atMost, distance.greater, "<"],
  ">": [(a, b) => a > b, distance.greater, distance.atMost, ">="],
  ">=": [(a, b) => a >= b, distance.atLeast, distance.less, ">"],
};

/** Each with the operator that takes its place. @type {Record<string, [Binary, string]>} */
const ARITHMETIC = {
  "+": [(a, b) => a + b, "-"],
  "-": [(a, b) => a - b, "+"],
  "*": [(a, b) => a * b, "/"],
  "/": [(a, b) => a / b, "*"],
  "%": [(a, b) => a % b, "*"],
  "**": [(a, b) => a ** b, "*"],
  "<<": [(a, b) => a << b, ">>"],
  ">>": [(a, b) => a >> b, "<<"],
  ">>>": [(a, b) => a >>> b, "<<"],
  "&": [(a, b) => a & b, "|"],
  "|": [(a, b) => a | b, "&"],
  "^": [(a, b) => a ^ b, "|"],
};

/** Each with its test for skipping the right side, and the operator that takes its place. @type {Record<string, [Binary, string]>} */
const JUNCTIONS = {
  "&&": [(a) => !a, "||"],
  "||": [(a) => a, "&&"],
  "??": [(a) => a !== null && a !== undefined, "&&"],
};

/** @type {Record<string, Binary>} */
const UNARY = { "!": (a) => !a, "-": (a) => -a, "~": (a) => ~a };

/** @type {(value: unknown) => unknown[]} */
function otherConstants(value) {
  if (typeof value === "boolean") return [!value];
  if (typeof value === "string") return [value ? "" : "X"];
  if (typeof value === "bigint") return [value + 1n];
  if (typeof value !== "number" || value + 1 === value) return [];
  return value === 0 || value === 1 ? [value + 1, value - 1] : [value + 1];
}

/** The pattern without one of its anchors or quantifiers. @type {(pattern: string, flags: string) => { without: string, at: number, pattern: string }[]} */
function otherPatterns(pattern, flags) {
  const parts = [...pattern.matchAll(/\\.|\[(?:\\.|[^\]])*\]|\(\?|([$^]|[*+?]\??)/gs)].filter(
    (part) => part[1],
  );
  const others = parts.map(({ 0: without, index: at }) => {
    return { without, at, pattern: pattern.slice(0, at) + pattern.slice(at + without.length) || "(?:)" };
  });
  return others.filter((other) => isPattern(other.pattern, flags)).slice(0, MAX_PATTERNS);
}

/** @type {(pattern: string, flags: string) => boolean} */
function isPattern(pattern, flags) {
  try {
    return Boolean(new RegExp(pattern, flags));
  } catch {
    return false;
  }
}

/** For a comparison. `measure` is asked where `rival` gives the same. @type {(operator: string, rival: Binary, measure: Gauge) => Gauge} */
function comparisonGauge(operator, rival, measure) {
  const [plain] = COMPARISONS[operator];
  const isStrict = operator.length === 3;
  const isEquality = !COMPARISONS[operator][3];
  return (a, b) => {
    const convertsNothing = isStrict || (isEquality && (a === null || b === null));
    if (!convertsNothing && !(isPrimitive(a) && isPrimitive(b))) return 0;
    if (plain(a, b) !== rival(a, b)) return 0;
    const gap = measure(a, b);
    return gap > 0 ? gap : distance.UNKNOWN;
  };
}

/** @type {(plain: Binary, rival: Binary) => Gauge} */
function arithmeticGauge(plain, rival) {
  return (a, b) =>
    typeof a === "number" && typeof b === "number" && Object.is(plain(a, b), rival(a, b)) ? 1 : 0;
}

/** @param {unknown} value */
function isPrimitive(value) {
  return (
    value === null || !(typeof value === "object" || typeof value === "function" || typeof value === "symbol")
  );
}

module.exports = {
  ARITHMETIC,
  COMPARISONS,
  JUNCTIONS,
  UNARY,
  arithmeticGauge,
  comparisonGauge,
  otherConstants,
  otherPatterns,
};
