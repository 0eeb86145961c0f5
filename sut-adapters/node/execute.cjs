// Runs one input through the entry point, and says how that ended.
"use strict";

const path = require("node:path");
const { setImmediate } = require("node:timers");
const { fileURLToPath } = require("node:url");
const { types } = require("node:util");
const { TooLarge, encode } = require("./values.cjs");

const [VALUE, REJECTED, CRASH, TIMEOUT] = [0, 2, 3, 4];
const MAX_MESSAGE = 2000;

/** @typedef {{ kind: number, fields: string[], exiting?: boolean }} Outcome */
/** @typedef {{ directory: string, max_output: number, mutants?: boolean, config: { entry: string, rejects?: string[] } }} Hello */

/** @type {(entry: (text: string) => unknown, hello: Hello) => (text: string) => Promise<Outcome>} */
function executor(entry, hello) {
  /** Ends the current execution. @type {(outcome: Outcome) => void} */
  let finish = () => {};
  // It may be the late work of an earlier input. `exiting` makes the engine try this one alone.
  process.on("uncaughtException", (error) => finish({ ...failure(error, hello), exiting: true }));
  // Nothing is left that could settle the entry's promise.
  process.on("beforeExit", () => finish({ kind: TIMEOUT, fields: ["", "", ""], exiting: true }));

  /** @type {(text: string) => Promise<Outcome>} */
  async function call(text) {
    try {
      return { kind: VALUE, fields: [encode(await entry(text), hello.max_output), "", ""] };
    } catch (error) {
      return failure(error, hello);
    }
  }

  return (text) =>
    new Promise((resolve) => {
      finish = resolve;
      // One turn of the event loop brings out rejections that this input left unhandled.
      call(text).then((outcome) => setImmediate(resolve, outcome));
    });
}

/** @type {(error: any, hello: Hello) => Outcome} */
function failure(error, hello) {
  if (error instanceof TooLarge) {
    return {
      kind: CRASH,
      fields: ["output limit", `the result is longer than ${hello.max_output} bytes`, ""],
    };
  }
  const names = namesOf(error);
  const message = messageOf(error).slice(0, MAX_MESSAGE);
  if (hello.config.rejects?.some((name) => names.includes(name))) {
    return { kind: REJECTED, fields: [names[0], message, ""] };
  }
  return { kind: CRASH, fields: [names[0], message, locationOf(error, hello.directory)] };
}

/** The class of what was thrown, then all else that `rejects` may call it. @type {(error: any) => string[]} */
function namesOf(error) {
  const names = [];
  for (let base = Object.getPrototypeOf(error ?? {}); base; base = Object.getPrototypeOf(base)) {
    names.push(base.constructor?.name);
  }
  return [...names, error?.name, error?.code, "Object"].filter((name) => name && typeof name === "string");
}

/** @type {(error: any) => string} */
function messageOf(error) {
  try {
    return String(error?.message ?? error);
  } catch {
    return "";
  }
}

/** @type {(error: any, directory: string) => string} */
function locationOf(error, directory) {
  const stack = types.isNativeError(error) ? String(error.stack) : "";
  const places = [...stack.matchAll(/^ {4}at (?:.*? \(|async )?((?:file:\/\/)?\/.*):(\d+):\d+\)?$/gm)]
    .map(([, file, line]) => `${file.startsWith("file:") ? fileURLToPath(file) : file}:${line}`)
    .filter((place) => !place.startsWith(__dirname + path.sep));
  let [place = ""] = places;
  if (messageOf(error) === "Maximum call stack size exceeded") {
    // Where the stack runs out is chance. The cycle is the cause.
    place = places.filter((frame, at) => places.includes(frame, at + 1)).sort()[0] ?? place;
  }
  return place.startsWith(directory + path.sep) ? place.slice(directory.length + 1) : place;
}

module.exports = { CRASH, TIMEOUT, executor };
