// Prints Stryker's mutants of a file as JSON. The instrumenter is taken from the current folder's node_modules.
"use strict";

const { readFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");

/** @param {string} name */
async function main(name) {
  const entry = pathToFileURL("node_modules/@stryker-mutator/instrumenter/dist/src/index.js");
  const { Instrumenter } = await import(entry.href);
  const silent = new Proxy({}, { get: () => () => false });
  const file = { name, content: readFileSync(name, "utf8"), mutate: true };
  const options = { plugins: null, excludedMutations: [], ignorers: [] };
  const { mutants } = await new Instrumenter(silent).instrument([file], options);
  console.log(JSON.stringify(mutants));
}

main(process.argv[2]);
