// Runs the subject of exported tests, and compares its results with their types. Expected values are JSON text,
// because a JavaScript literal would round a large integer.
"use strict";

const assert = require("node:assert");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { encode } = require("../../../../sut-adapters/node/values.cjs");

/** @typedef {string | Buffer} Text */
/** @typedef {{ root: string, entry: string, rejections: string[], env: object, tolerance: number | null }} Settings */

/** @param {Settings} settings */
function connect({ root, entry, rejections, env, tolerance }) {
  Object.assign(process.env, env);

  /** The result as JSON, or the error with which the input was rejected. @param {Text} input */
  async function run(input) {
    const call = await load(root, entry);
    try {
      return { json: encode(await call(input.toString()), Infinity) };
    } catch (error) {
      if (namesOf(error).some((name) => rejections.includes(name))) return { rejection: error };
      throw error;
    }
  }

  /** @param {Text} input */
  async function accepts(input) {
    const { json, rejection } = await run(input);
    if (json === undefined) throw rejection;
    return json;
  }

  /** @type {(a: any, b: any) => boolean} */
  function same(a, b) {
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
    const keys = Object.keys(a);
    if (Array.isArray(a) !== Array.isArray(b) || keys.length !== Object.keys(b).length) return false;
    if (!keys.every((key) => Object.hasOwn(b, key))) return false;
    if (keys.length === 1 && keys[0] === "$number") return sameNumber(a.$number, b.$number, tolerance);
    if (keys.length === 1 && keys[0] === "$map") {
      /** @type {unknown[][]} */
      const [ours, theirs] = [a.$map, b.$map];
      return ours.length === theirs.length && ours.every((x) => theirs.some((y) => same(x, y)));
    }
    return keys.every((key) => same(a[key], b[key]));
  }

  return {
    accepts,
    answers: run,
    /** @type {(input: Text) => Promise<void>} */
    async rejects(input) {
      const { json } = await run(input);
      assert.ok(json === undefined, `expected a rejection, got ${json}`);
    },
    /** @type {(input: Text, expected: string) => Promise<void>} */
    async returns(input, expected) {
      const actual = await accepts(input);
      assert.ok(same(read(expected), read(actual)), `expected ${expected}, got ${actual}`);
    },
    /** The result is what a reference program printed. @type {(input: Text, printed: Text) => Promise<void>} */
    async prints(input, printed) {
      const [actual, text] = [await accepts(input), printed.toString()];
      const holds = [text, text.replace(/\r?\n$/, ""), read(text)].some((value) => same(value, read(actual)));
      assert.ok(holds, `expected ${text}, got ${actual}`);
    },
  };
}

/** @type {(a: string, b: string, tolerance: number | null) => boolean} */
function sameNumber(a, b, tolerance) {
  const integers = [a, b].filter((text) => /^-?\d+$/.test(text)).length;
  if (integers === 2) return a === b;
  const [x, y] = [Number(a), Number(b)];
  if (tolerance === null) return integers === 0 && Object.is(x, y);
  return Math.abs(x - y) <= tolerance * Math.max(1, Math.abs(x), Math.abs(y));
}

/** Keeps each number as its text. Gives nothing for what is not JSON. @param {string} json */
function read(json) {
  const stringOrNumber = /"(?:[^"\\]+|\\.)*"?|(-?\d[\d.eE+-]*)/g;
  try {
    return JSON.parse(json.replace(stringOrNumber, (all, number) => (number ? `{"$number":"${all}"}` : all)));
  } catch {
    return undefined;
  }
}

/** @type {(root: string, entry: string) => Promise<(text: string) => unknown>} */
async function load(root, entry) {
  const colon = entry.lastIndexOf(":");
  const loaded = await import(pathToFileURL(path.resolve(root, entry.slice(0, colon))).href);
  const keys = entry.slice(colon + 1).split(".");
  for (const start of [loaded, loaded.default]) {
    const holder = keys.slice(0, -1).reduce((object, key) => object?.[key], start);
    const target = holder?.[keys[keys.length - 1]];
    if (typeof target === "function") return target.bind(holder);
  }
  throw new Error(`${entry} is no function`);
}

/** Everything that a list of rejections may call an error. @type {(error: any) => string[]} */
function namesOf(error) {
  const base = Object.getPrototypeOf(error ?? {});
  return [error?.name, error?.code, error?.constructor?.name, ...(base ? namesOf(base) : [])];
}

module.exports = { connect };
