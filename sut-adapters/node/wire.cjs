// The messages of docs/protocol.md, in its binary form, on descriptors 3 and 4.
"use strict";

const { readSync, writeSync } = require("node:fs");
const { StartError } = require("./loader.cjs");

const PROTOCOL = 1;
const [REQUESTS, REPLIES] = [3, 4];
const [RUN, RETIRE, TRY] = [1, 2, 4];
const [FULL, OPERANDS] = [1, 2];
const TWICE = 2 ** 31;

/**
 * @typedef {object} Record
 * @property {number} steps
 * @property {number[]} covered
 * @property {{ goal: number, twice?: boolean, distance: number }[]} near
 * @property {{ goal: number, texts: string[] }[]} operands
 */

// A harness may replace it, to keep its subject from exiting.
const exit = process.exit.bind(process);

/** What has been read and not used yet. */
let unread = Buffer.alloc(0);
const chunk = Buffer.alloc(1 << 16);

/** @returns {import("./execute.cjs").Hello} */
function greeting() {
  while (!unread.includes("\n")) readMore();
  return JSON.parse(read(unread.indexOf("\n") + 1).toString());
}

/** @param {object} lists */
function ready(lists) {
  answer({ type: "ready", protocol: PROTOCOL, form: "binary", ...lists });
}

/** Says why the adapter cannot start, and ends. @type {(error: unknown, entry: string) => never} */
function refuse(error, entry) {
  if (error instanceof StartError) {
    answer({ type: "error", cause: error.blame, message: error.message });
  } else {
    const lines = String(error instanceof Error ? error.stack : error).split("\n");
    const own = lines.filter((line) => !line.includes("node:internal") && !line.includes(__dirname));
    answer({
      type: "error",
      cause: "config",
      message: `\`${entry}\` does not load:\n${own.join("\n")}`,
    });
  }
  return exit(1);
}

function request() {
  return read(read(4).readUInt32LE());
}

/**
 * Ends the process if the outcome says so.
 * @param {import("./execute.cjs").Outcome} outcome
 * @param {Record} record
 * @param {ArrayLike<number>} numbers the protocol's number for each goal
 */
function reply(outcome, { steps, covered, near, operands }, numbers) {
  const allTexts = [...operands.flatMap(({ texts }) => texts), ...outcome.fields];
  const textRoom = allTexts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 0);
  const frame = Buffer.allocUnsafe(26 + 4 * (covered.length + operands.length) + 12 * near.length + textRoom);

  let at = frame.writeUInt32LE(frame.length - 4);
  /** @param {number} number */
  const u32 = (number) => {
    at = frame.writeUInt32LE(number, at);
  };
  /** @param {string} text */
  const bytes = (text) => {
    const length = frame.write(text, at + 4);
    u32(length);
    at += length;
  };
  frame[at++] = outcome.kind;
  frame[at++] = outcome.exiting ? 1 : 0;
  at = frame.writeBigUInt64LE(BigInt(steps), at);
  u32(covered.length);
  for (const goal of covered) u32(numbers[goal]);
  u32(near.length);
  for (const { goal, twice, distance } of near) {
    u32(numbers[goal] + (twice ? TWICE : 0));
    at = frame.writeDoubleLE(distance, at);
  }
  u32(operands.length);
  for (const { goal, texts } of operands) {
    u32(numbers[goal]);
    texts.forEach(bytes);
  }
  outcome.fields.forEach(bytes);
  write(frame);
  if (outcome.exiting) exit(0);
}

/** @param {object} message */
function answer(message) {
  write(Buffer.from(`${JSON.stringify(message)}\n`));
}

/** @param {number} count */
function read(count) {
  while (unread.length < count) readMore();
  const bytes = unread.subarray(0, count);
  unread = unread.subarray(count);
  return bytes;
}

function readMore() {
  const count = readSync(REQUESTS, chunk);
  if (count === 0) exit(0);
  unread = Buffer.concat([unread, chunk.subarray(0, count)]);
}

/** @param {Buffer} bytes */
function write(bytes) {
  for (let at = 0; at < bytes.length; ) at += writeSync(REPLIES, bytes, at);
}

module.exports = { FULL, OPERANDS, RETIRE, RUN, TRY, greeting, ready, refuse, reply, request };
