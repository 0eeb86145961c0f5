// Compares results as suitesmith does: as JSON with its types, or as printed text.
"use strict";

const { isUtf8 } = require("node:buffer");

const WORD = /[A-Za-z0-9.+-]+|./gs;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[-0-9][-+.0-9eE]*|true|false|null|[^ \t\n\f\r]/g;
const TAGS = ["$float", "$bytes", "$repr", "$date", "$time", "$datetime", "$duration"];

/** @typedef {number | null} Tolerance */
/**
 * An integer is a bigint, and a map is its pairs in the order of their keys.
 * @typedef {null | boolean | bigint | number | string | Tagged | unknown[] | { pairs: unknown[][] }} Value
 */
/** @typedef {{ tag: string, text: string }} Tagged */

/** @type {(a: string, b: string, tolerance: Tolerance) => boolean} */
function sameJson(a, b, tolerance) {
  try {
    return a === b || same(read(a), read(b), tolerance);
  } catch {
    return false;
  }
}

/**
 * A value may be printed as it is, with or without a line end, or as JSON.
 * @type {(printed: Buffer, json: string, tolerance: Tolerance) => boolean}
 */
function spells(printed, json, tolerance) {
  /** @type {any} */
  const value = read(json);
  const plain =
    value?.tag === "$bytes"
      ? Buffer.from(value.text, "hex")
      : bytes(typeof value === "string" ? value : (value?.text ?? json));
  const text = printed.toString("latin1");
  const lines = [text, text.replace(/\r?\n$/, "")];
  if (lines.some((line) => sameText(plain.toString("latin1"), line, tolerance))) return true;
  return isUtf8(printed) && sameJson(json, printed.toString(), tolerance);
}

/** Under a tolerance, words that are numbers compare as numbers. @type {typeof sameJson} */
function sameText(a, b, tolerance) {
  if (a === b || tolerance === null) return a === b;
  const [ours, theirs] = [a.match(WORD) ?? [], b.match(WORD) ?? []];
  return ours.length === theirs.length && ours.every((word, at) => sameJson(word, theirs[at], tolerance));
}

/** @type {(a: any, b: any, tolerance: Tolerance) => boolean} */
function same(a, b, tolerance) {
  if (tolerance !== null && /^(number,(number|bigint)|bigint,number)$/.test(`${typeof a},${typeof b}`)) {
    const [x, y] = [Number(a), Number(b)];
    return Number.isFinite(x - y) && Math.abs(x - y) <= tolerance * Math.max(1, Math.abs(x), Math.abs(y));
  }
  if (!(a instanceof Object && b instanceof Object)) return Object.is(a, b);
  const keys = Object.keys(a);
  return `${keys}` === `${Object.keys(b)}` && keys.every((key) => same(a[key], b[key], tolerance));
}

/** Throws for what is not JSON. @type {(json: string) => Value} */
function read(json) {
  const tokens = (json.match(TOKEN) ?? []).reverse();
  const result = value(tokens);
  if (tokens.length) throw new SyntaxError();
  return result;
}

/** @type {(tokens: string[]) => Value} */
function value(tokens) {
  const token = tokens.pop() ?? "";
  if (/^-?\d+$/.test(token)) return BigInt(token);
  if (/^[-\d]/.test(token)) {
    const number = Number(token);
    if (Number.isNaN(number)) throw new SyntaxError();
    return Number.isFinite(number) ? number : { tag: "$float", text: number > 0 ? "inf" : "-inf" };
  }
  // A string may hold control characters as they are.
  if (token !== "[" && token !== "{")
    return JSON.parse(token.replace(/[^ -\uffff]/g, (c) => JSON.stringify(c).slice(1, -1)));
  /** @type {any[]} */
  const items = [];
  while (tokens.at(-1) !== (token === "[" ? "]" : "}")) {
    if (items.length && tokens.pop() !== ",") throw new SyntaxError();
    const item = value(tokens);
    if (token === "{" && !(typeof item === "string" && tokens.pop() === ":")) throw new SyntaxError();
    items.push(token === "{" ? [item, value(tokens)] : item);
  }
  tokens.pop();
  return token === "[" ? items : object(items);
}

/** @type {(members: any[][]) => Value} */
function object(members) {
  const [tag, content] = members.length === 1 ? members[0] : [];
  // A time of day with an offset is none that suitesmith knows.
  if (TAGS.includes(tag) && typeof content === "string" && !(tag === "$time" && /[+-]/.test(content))) {
    return { tag, text: tag === "$bytes" ? content.toLowerCase() : content };
  }
  const isMap =
    tag === "$map" && Array.isArray(content) && content.every((x) => Array.isArray(x) && x.length === 2);
  const pairs = new Map((isMap ? content : members).map(([key, element]) => [identity(key), element]));
  return { pairs: [...pairs].sort(([a], [b]) => (a < b ? -1 : 1)) };
}

/** A text that only the same value has. @type {(key: Value) => string} */
function identity(key) {
  return JSON.stringify(key, (_, x) =>
    x instanceof Object ? x : `${typeof x} ${Object.is(x, -0) ? "-0" : x}`,
  );
}

/** UTF-8, in which a surrogate may stand alone. @type {(text: string) => Buffer} */
function bytes(text) {
  /** @type {(code: number) => Buffer} */
  const alone = (code) => Buffer.from([0xed, 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f)]);
  const parts = text.split(/(\p{Surrogate})/u);
  return Buffer.concat(parts.map((part, at) => (at % 2 ? alone(part.charCodeAt(0)) : Buffer.from(part))));
}

module.exports = { sameJson, spells };
