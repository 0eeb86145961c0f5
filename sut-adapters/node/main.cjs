// The node adapter: speaks the binary form of docs/protocol.md on descriptors 3 and 4.
// Its arguments are the files to instrument.
"use strict";

const { readSync, writeSync } = require("node:fs");
const { executor } = require("./execute.cjs");
const { Goals, spell } = require("./goals.cjs");
const { StartError, installHooks, instrumentAll, loadEntry } = require("./loader.cjs");
const { Recorder, probesOf } = require("./probes.cjs");
const { PROBES } = require("./rewrite.cjs");

const PROTOCOL = 1;
const [REQUESTS, REPLIES] = [3, 4];
const [RUN, RETIRE] = [1, 2];
const [FULL, OPERANDS] = [1, 2];
const TWICE = 2 ** 31;

// A harness may replace it, to keep its subject from exiting.
const exit = process.exit.bind(process);

/** What has been read and not used yet. */
let unread = Buffer.alloc(0);
const chunk = Buffer.alloc(1 << 16);

async function serve() {
  const { run, record, ownNumbers, wireNumbers } = await handshake();
  for (;;) {
    const frame = read(read(4).readUInt32LE());
    if (frame[0] === RETIRE) {
      for (let at = 1; at < frame.length; at += 4) record.retire(ownNumbers[frame.readUInt32LE(at)]);
    } else if (frame[0] === RUN) {
      record.begin(Boolean(frame[1] & FULL));
      const outcome = await run(frame.toString("utf8", 2));
      write(reply(outcome, record, wireNumbers, Boolean(frame[1] & OPERANDS)));
      if (outcome.exiting) exit(0);
    }
  }
}

async function handshake() {
  while (!unread.includes("\n")) readMore();
  const hello = JSON.parse(read(unread.indexOf("\n") + 1).toString());
  /** @param {object} message */
  const answer = (message) => write(Buffer.from(`${JSON.stringify(message)}\n`));
  try {
    const goals = new Goals();
    installHooks(instrumentAll(process.argv.splice(2), goals));
    const record = new Recorder(goals.count, goals.switches);
    Object.defineProperty(globalThis, PROBES, { value: probesOf(record) });
    // Probes add frames, and the cycle of a stack overflow must show.
    Error.stackTraceLimit = 40;
    const run = executor(await loadEntry(hello.config.entry, hello.directory), hello);
    const { lists, ...numbers } = goals.publish();
    answer({ type: "ready", protocol: PROTOCOL, form: "binary", ...lists });
    return { run, record, ...numbers };
  } catch (error) {
    if (error instanceof StartError) {
      answer({ type: "error", cause: error.blame, message: error.message });
    } else {
      const lines = String(error instanceof Error ? error.stack : error).split("\n");
      const own = lines.filter((line) => !line.includes("node:internal") && !line.includes(__dirname));
      answer({
        type: "error",
        cause: "config",
        message: `\`${hello.config.entry}\` does not load:\n${own.join("\n")}`,
      });
    }
    return exit(1);
  }
}

/**
 * @param {import("./execute.cjs").Outcome} outcome
 * @param {Recorder} record
 * @param {Uint32Array} numbers
 * @param {boolean} withOperands
 */
function reply(outcome, record, numbers, withOperands) {
  const near = record.near();
  const operands = (withOperands ? near : []).flatMap(({ goal, left, right }) => {
    const texts = [spell(left), spell(right)].filter((text) => text !== undefined);
    return texts.length === 2 ? [{ goal, texts }] : [];
  });
  const allTexts = [...operands.flatMap(({ texts }) => texts), ...outcome.fields];
  const textRoom = allTexts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 0);
  const frame = Buffer.allocUnsafe(
    26 + 4 * (record.covered.length + operands.length) + 12 * near.length + textRoom,
  );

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
  at = frame.writeBigUInt64LE(BigInt(record.steps), at);
  u32(record.covered.length);
  for (const goal of record.covered) u32(numbers[goal]);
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
  return frame;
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

serve();
