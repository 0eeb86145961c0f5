// Instruments the chosen files, makes both module systems load them so, and loads the entry point.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { instrument } = require("./rewrite.cjs");

/** Its parts that we use differ between versions of Node. @type {any} */
const Module = require("node:module");

/** An error whose message is all that the user needs. */
class StartError extends Error {
  /**
   * @param {"config" | "environment"} blame
   * @param {string} message
   */
  constructor(blame, message) {
    super(message);
    this.blame = blame;
  }
}

/** @typedef {{ file: string, plain: string, instrumented: string }} Source */

/** @type {(files: string[], goals: import("./goals.cjs").Goals) => Source[]} */
function instrumentAll(files, goals) {
  const acorn = ownParser();
  return [...new Set(files.map((file) => fs.realpathSync(file)))].map((file) => {
    const plain = withoutMark(fs.readFileSync(file, "utf8"));
    goals.files.push(file);
    try {
      return { file, plain, instrumented: instrument(plain, acorn, goals) };
    } catch (error) {
      const help = "mend it, or leave it out of `instrument`";
      throw new StartError("config", `${file} cannot be read as JavaScript: ${error}; ${help}`);
    }
  });
}

/** The parser inside Node, which knows the syntax that this Node runs. */
function ownParser() {
  const name = "internal/deps/acorn/acorn/dist/acorn";
  try {
    if (Module.register || Module.registerHooks) return require(name);
  } catch {
    // The message below covers this too.
  }
  const message = `the node adapter does not work with Node ${process.version}; install 20.6 or later`;
  throw new StartError("environment", message);
}

/** @param {Source[]} sources */
function installHooks(sources) {
  const byFile = new Map(sources.map((source) => [source.file, source]));
  const compile = Module.prototype._compile;
  /** @type {(this: unknown, content: string, file: string, ...rest: unknown[]) => unknown} */
  Module.prototype._compile = function (content, file, ...rest) {
    const source = byFile.get(file);
    const isSame = source && source.plain === withoutMark(content);
    return compile.call(this, isSame ? source.instrumented : content, file, ...rest);
  };

  const modules = sources.filter(({ file }) => !file.endsWith(".cjs"));
  const data = new Map(modules.map(({ file, instrumented }) => [pathToFileURL(file).href, instrumented]));
  if (Module.registerHooks) {
    /** @type {import("node:module").LoadHookSync} */
    const load = (url, context, nextLoad) => {
      const loaded = nextLoad(url, context);
      const source = loaded.format === "module" && data.get(url.replace(/[?#].*/, ""));
      return source ? { ...loaded, source } : loaded;
    };
    Module.registerHooks({ load });
  } else if (data.size > 0) {
    Module.register(pathToFileURL(path.join(__dirname, "hooks.mjs")), { data });
  }
}

/** @type {(entry: string, directory: string, load?: (url: string) => Promise<any>) => Promise<(text: string) => unknown>} */
async function loadEntry(entry, directory, load = (/** @type {string} */ url) => import(url)) {
  const colon = entry.lastIndexOf(":");
  const [file, name] = [entry.slice(0, colon), entry.slice(colon + 1)];
  const exports = await load(pathToFileURL(path.resolve(directory, file)).href);
  // What a CommonJS module exports is sure to be found only under `default`.
  for (const root of [exports, exports.default]) {
    let [holder, target] = [undefined, root];
    for (const key of name.split(".")) [holder, target] = [target, target?.[key]];
    if (typeof target === "function") return target.bind(holder);
  }
  throw new StartError("config", `${file} exports no function \`${name}\`; export it, or change \`entry\``);
}

/** @param {string} text */
function withoutMark(text) {
  return text.replace(/^\ufeff/, "");
}

module.exports = { StartError, instrumentAll, installHooks, loadEntry, ownParser, withoutMark };
