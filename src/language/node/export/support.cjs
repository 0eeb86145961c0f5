// Runs the subject of exported tests, and asserts what it gives. Expected values are JSON text, because a
// JavaScript literal would round a large integer.
"use strict";

const assert = require("node:assert");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { encode } = require("../../../../sut-adapters/node/values.cjs");
const { sameJson, spells } = require("./compare.cjs");

const MAX_MESSAGE = 2000;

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

  return {
    accepts,
    answers: run,
    /**
     * `error` is the exact class, so a subclass will not do.
     * @type {(input: Text, expected?: { error?: string, message?: string }) => Promise<void>}
     */
    async rejects(input, { error, message } = {}) {
      const { json, rejection } = await run(input);
      assert.ok(json === undefined, `expected a rejection, got ${json}`);
      if (error !== undefined) assert.strictEqual(namesOf(rejection)[0], error);
      if (message !== undefined) assert.strictEqual(messageOf(rejection), message);
    },
    /** @type {(input: Text, expected: string) => Promise<void>} */
    async returns(input, expected) {
      const actual = await accepts(input);
      assert.ok(sameJson(expected, actual, tolerance), `expected ${expected}, got ${actual}`);
    },
    /** The result is what a reference program printed. @type {(input: Text, printed: Text) => Promise<void>} */
    async prints(input, printed) {
      const actual = await accepts(input);
      assert.ok(spells(Buffer.from(printed), actual, tolerance), `expected ${printed}, got ${actual}`);
    },
  };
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

/** The class of what was thrown, then all else that a list of rejections may call it. @param {any} error */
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
    return String(error?.message ?? error).slice(0, MAX_MESSAGE);
  } catch {
    return "";
  }
}

module.exports = { connect };
