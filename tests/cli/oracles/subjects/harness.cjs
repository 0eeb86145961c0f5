// The subject of the export tests, as in harness.py.
"use strict";

/** @param {string} text */
exports.run = (text) => {
  if (text === "=") return { third: 0.1 + 0.2, list: [1, null, "é\n"], big: 2n ** 62n + 1n };
  if (text === "!") throw new SyntaxError(text);
  if (text === "?") throw new TypeError(text);
  return `hex ${Buffer.from(text).toString("hex")}`;
};
