// The driver for a JavaScript harness that returns text. Its arguments are the harness, and the names of the
// errors that are rejections.
"use strict";

const { readFileSync } = require("node:fs");

const [harness, ...rejects] = process.argv.slice(2);
const { run } = require(harness);

/** @type {(input: string) => string[]} */
function outcome(input) {
  try {
    return ["text", run(input), ""];
  } catch (error) {
    if (error instanceof Error && rejects.includes(error.name))
      return ["rejected", error.name, error.message];
    throw error;
  }
}

for (const line of readFileSync(0, "utf8").split("\n").slice(0, -1)) {
  const [kind, ...fields] = outcome(Buffer.from(line, "hex").toString());
  console.log(kind, ...fields.map((field) => Buffer.from(field).toString("hex")));
}
