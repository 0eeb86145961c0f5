// Parses a program with acorn, as ES5 and as today's JavaScript.

import { createHash } from "node:crypto";
import { parse } from "./fetched/node_modules/acorn/dist/acorn.mjs";

/**
 * A digest of each syntax tree, which is too long to read, or the error of an edition that refuses the text.
 * @param {string} text
 */
export function run(text) {
  return {
    script: digest(parse(text, { ecmaVersion: 2025, locations: true, onComment: [] })),
    es5: attempt(text, { ecmaVersion: 5 }),
    module: attempt(text, { ecmaVersion: 2025, sourceType: "module" }),
  };
}

/** @type {(text: string, options: import("./fetched/node_modules/acorn/dist/acorn.mjs").Options) => string} */
function attempt(text, options) {
  try {
    return digest(parse(text, options));
  } catch (error) {
    if (error instanceof SyntaxError) return error.message;
    throw error;
  }
}

/** @param {object} tree */
function digest(tree) {
  const json = JSON.stringify(tree, (_, value) => (typeof value === "bigint" ? `${value}n` : value));
  return createHash("sha256").update(json).digest("hex").slice(0, 16);
}
