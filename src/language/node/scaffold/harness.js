// suitesmith calls `run` with each input. Replace its body with a call of your program.
"use strict";

/**
 * Returns how deep the brackets go. It may be async, and any value that JSON can hold will do.
 * @param {string} text
 * @returns {number}
 */
function run(text) {
  let depth = 0;
  let deepest = 0;
  for (const character of text) {
    if (character === "[") {
      depth++;
      if (depth > deepest) deepest = depth;
    } else if (character === "]") {
      if (depth === 0) throw new SyntaxError("a bracket closes nothing");
      depth--;
    }
  }
  return deepest;
}

module.exports = { run };
