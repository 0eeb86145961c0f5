// Gives the loader of ES modules the instrumented sources. Before Node 22.15 it runs on a thread of its own.

/** By URL. @type {Map<string, string>} */
let sources = new Map();

/** @param {Map<string, string>} data */
export function initialize(data) {
  sources = data;
}

/** @type {import("node:module").LoadHook} */
export async function load(url, context, nextLoad) {
  const loaded = await nextLoad(url, context);
  const source = loaded.format === "module" && sources.get(url.replace(/[?#].*/, ""));
  return source ? { ...loaded, source } : loaded;
}
