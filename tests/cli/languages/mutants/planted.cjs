// A subject for mutants. The input is a word and a number, and tests find lines by their comments.
"use strict";

/** @param {number} n */
function scaled(n) {
  return n * 5; // scaled
}

const TABLE = [scaled(40)]; // table
const SIZE = 1; // size
if (SIZE !== 1) throw new SyntaxError("the wrong size");

/** @type {Map<number, number>} */
const cache = new Map();
let calls = 0;

/** @param {number} n */
function countTo(n) {
  let done = 0;
  for (;;) {
    try {
      while (done < n) {
        done += 1; // loop
      }
      return done;
    } catch {}
  }
}

/** @param {string} text */
exports.run = (text) => {
  const [word, number] = text.split(" ");
  const n = Number(number);
  switch (word) {
    case "less":
      return n < 3; // less
    case "sum":
      return 10 + n; // sum
    case "both":
      return n > 0 && n < 9 ? "in" : "out"; // both
    case "table":
      return TABLE[0];
    case "loop":
      return countTo(n);
    case "cache":
      if (!cache.has(n)) cache.set(n, n - 4); // cache
      return cache.get(n);
    case "calls":
      return ++calls;
    default:
      throw new SyntaxError("no"); // refuse
  }
};
