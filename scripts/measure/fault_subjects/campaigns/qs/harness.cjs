// Parses a query. The first line holds the options as JSON, or nothing. A query in braces is passed as an object.
"use strict";

const { join } = require("node:path");
const { inspect } = require("node:util");
const qs = require(join(__dirname, "package/lib"));

/** The options that JSON cannot spell. @type {Map<unknown, unknown>} */
const NAMED = new Map();
NAMED.set("$pattern", /[;,] */);
NAMED.set("$decoder", tag);

/** @type {(text: string, decode: Function, charset: string, kind: string) => string} */
function tag(text, decode, charset, kind) {
  const decoded = decode(text, decode, charset);
  return kind === "key" ? decoded.toUpperCase() : `${kind}:${charset}:${decoded}`;
}

/** @type {(text: string) => string} */
function run(text) {
  const [head, query] = text.split("\n");
  const options = head ? JSON.parse(head, (_, value) => NAMED.get(value) ?? value) : undefined;
  const result = qs.parse(query?.startsWith("{") ? JSON.parse(query) : query, options);
  // Unlike JSON, this shows holes in arrays and missing prototypes.
  return inspect(result, {
    depth: null,
    maxArrayLength: null,
    breakLength: Infinity,
    compact: true,
    sorted: true,
  });
}

module.exports = { run };
