// A subject with one of everything. An input is a word that picks it, and an argument.
"use strict";

const fs = require("node:fs");

class Refusal extends SyntaxError {}

const NAMES = new Set(["abc", "wxyz"]);
const LIMITS = { low: 1, high: 1000 };
/** @type {number[][]} */
const hoard = [];

/** @type {Record<string, (text: string) => unknown>} */
const actions = {
  equal: (text) => Number(text) === 73, // equal
  less: (text) => Number(text) < 3, // less
  wide: (text) => BigInt(text) === 4611686018427387904n, // wide
  float: (text) => Number(text) <= 0.25, // float
  text: (text) => text === "abc", // text
  prefix: (text) => text.startsWith("abc"), // prefix
  suffix: (text) => text.endsWith("abc"), // suffix
  inside: (text) => text.includes("abc"), // inside
  member: (text) => NAMES.has(text), // member
  dense(text) {
    switch (Number(text)) {
      case 1: // dense
      case 2: // dense
      case 3: // dense
        return true;
    }
    return false;
  },
  sparse(text) {
    switch (Number(text)) {
      case LIMITS.low: // sparse
      case LIMITS.high: // sparse
        return true;
    }
    return false;
  },
  named(text) {
    switch (text) {
      case "abc": // named
      case "abdxy": // named
        return true;
    }
    return false;
  },
  sums(text) {
    const [x, y] = text.split(" ").map(Number);
    return x + y === 1234567 && 3 * x - y === 1765433 ? "reached" : "missed";
  },
  word: (text) => (text === "xylophonic" ? "reached" : "missed"),
  value: () => [2n ** 70n, 1.5, NaN, Buffer.of(0, 255), new Map([[1, null]]), { "é\udc00": true }],
  date: () => new Date("2024-02-29T07:32:00.5Z"),
  later: () => new Promise((resolve) => setTimeout(resolve, 1, "done")),
  never: () => new Promise(() => {}),
  stray: () => void Promise.reject(new RangeError("stray")),
  refuse() {
    throw new Refusal("no");
  },
  crash() {
    throw new TypeError("crash"); // crash
  },
  spin() {
    for (;;);
  },
  overflow: (text) => [actions.overflow(text)],
  exit: () => process.exit(7),
  flood() {
    for (;;) console.log("x".repeat(1000));
  },
  chatter() {
    fs.writeSync(1, "x".repeat(1000000));
    return fs.readFileSync(0, "utf8");
  },
  hoard() {
    for (;;) hoard.push(new Array(1 << 20).fill(0.5));
  },
};

/** @param {string} text */
exports.run = (text) => {
  const [word, ...rest] = text.split(" ");
  return actions[word](rest.join(" "));
};
