// Reads file names, and says of each program how far it gets. One that runs too long has failed.
"use strict";

const fs = require("node:fs");
const vm = require("node:vm");

for (const path of fs.readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  let verdict = "syntax";
  try {
    const script = new vm.Script(fs.readFileSync(path, "utf8"));
    verdict = "compile";
    script.runInNewContext({ print() {} }, { timeout: 1000 });
    verdict = "run";
  } catch (error) {
    verdict += ` ${JSON.stringify(Object(error).message ?? "")}`;
  }
  fs.writeSync(1, `${verdict}\n`);
}
