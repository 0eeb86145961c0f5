// Runs a suite through acorn's harness, for c8. The arguments are the tests.

import { readFileSync } from "node:fs";
import { run } from "../../../configs/acorn/harness.mjs";

for (const test of process.argv.slice(2)) {
  try {
    run(readFileSync(test, "utf8"));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
}
