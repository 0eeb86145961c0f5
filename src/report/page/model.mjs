// The run, as `data.rs` writes it. A goal is a function's index, or the number of functions plus a branch's.

import { find } from "./dom.mjs";

/**
 * @typedef {{text?: string, hex?: string, size: number, cut: boolean}} Exact
 * @typedef {{kind: string, expected: Exact, breach: string[], properties: string[], empty: boolean,
 *   null: boolean, rejects: boolean, recorded: boolean}} Oracle
 * @typedef {{name: string, file: string, input: Exact, oracle: Oracle, outside: boolean,
 *   purposes: {function: string, line: number, label: string}[], goals: ?string,
 *   observed: ([count: number, values: string] | null)[]}} Test
 * @typedef {{variable: string, function: string, file: string, line: number, source: string,
 *   score: number}} Variable
 * @typedef {{file: string, kind: string, known: boolean, reason: string, paste: string, pattern: string, also: string[],
 *   count: number, input: Exact, oracle: ?Oracle, actual: string, flaky: boolean, reduced: boolean,
 *   outside: boolean, reproduce: string}} Failure
 * @typedef {[goal: number, distance: number, input: number]} Miss
 * @typedef {[file: number, line: number, change: string]} Survivor
 * @typedef {{summary: Record<string, any>, seed: string, ending: ?string, tests: Test[], failures: Failure[],
 *   timeline: [seconds: number, executions: number, branches: number, fitness: number][],
 *   files: {name: string, text?: string, note?: string, lines?: string[]}[],
 *   functions: [name: string, file: number, line: number][],
 *   branches: [owner: number, line: number, column: number, label: number][], labels: string[],
 *   hits: number[], reached: number[], misses: Miss[], inputs: string[], survivors: Survivor[],
 *   alternatives: number, unused: {rule: string, text: string, file: string, line: number}[],
 *   words: [word: string, rule: string][], ranges: [low: number, high: number, rule: string][],
 *   variables: Variable[]}} Data
 */

/** @type {Data} */
export const data = JSON.parse(String(find("#data").textContent));
export const missOf = new Map(data.misses.map((miss) => [miss[0], miss]));
/** Otherwise a mutant may survive only because the test that kills it was not tried. */
export const wereAllTried = Boolean(data.summary.closing_complete) && !data.summary.mutants_untried;
export const reached = new Set(data.reached);

/** @param {number} goal */
export function describe(goal) {
  const branch = goal < data.functions.length ? null : data.branches[goal - data.functions.length];
  const owner = branch ? branch[0] : goal;
  const [name, file, line] = data.functions[owner];
  const label = branch && data.labels[branch[3]];
  return { owner, name, file, line: branch ? branch[1] : line, column: branch?.[2] ?? 0, label };
}

/** Computes a value when it is first asked for. @template T @param {() => T} compute */
export function lazily(compute) {
  /** @type {[T] | undefined} */
  let held;
  return () => {
    held ??= [compute()];
    return held[0];
  };
}

/** @template K, V @param {Map<K, V[]>} map @param {K} key @param {V} value */
export function addTo(map, key, value) {
  map.get(key)?.push(value) ?? map.set(key, [value]);
}

/** For each file, what stands on each line. */
export const marks = lazily(() => {
  const files = data.files.map(() => ({
    goals: /** @type {Map<number, number[]>} */ (new Map()),
    survivors: /** @type {Map<number, string[]>} */ (new Map()),
  }));
  for (const goal of data.hits.keys()) {
    const { file, line } = describe(goal);
    addTo(files[file].goals, line, goal);
  }
  for (const [file, line, change] of data.survivors) addTo(files[file].survivors, line, change);
  return files;
});

/** No lines where the source is missing. @param {number} file */
export function linesOf(file) {
  data.files[file].lines ??= data.files[file].text?.split("\n") ?? [];
  return data.files[file].lines;
}

/** The end of each file's path: its folder, and as many more as tell it from the others. */
export const fileNames = (() => {
  const end = (/** @type {string} */ path, /** @type {number} */ parts) =>
    path.split("/").slice(-parts).join("/");
  const paths = data.files.map((file) => file.name);
  /** @type {Map<string, string[]>} */
  const alike = new Map();
  for (const path of paths) addTo(alike, end(path, 2), path);
  return paths.map((path) => {
    const others = alike.get(end(path, 2))?.filter((other) => other !== path) ?? [];
    let parts = 2;
    while (others.some((other) => end(other, parts) === end(path, parts))) parts++;
    return end(path, parts);
  });
})();

/** The goals that have a bit in `Test.goals`, in its order. */
const coveredGoals = lazily(() => [...data.hits.keys()].filter((goal) => data.hits[goal]));
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** @param {Test} test @param {number} rank */
function hasBit(test, rank) {
  const digit = test.goals?.[Math.floor(rank / 6)];
  return digit !== undefined && ((DIGITS.indexOf(digit) >> (rank % 6)) & 1) === 1;
}

/** @param {Test} test */
export function goalsOf(test) {
  return coveredGoals().filter((_, rank) => hasBit(test, rank));
}

/** @param {number} goal */
export function testsOf(goal) {
  const rank = coveredGoals().indexOf(goal);
  return rank < 0 ? [] : data.tests.filter((test) => hasBit(test, rank));
}

/** `null` is a result, unless it is the only one that the subject ever gives. */
const isNullIdle = data.tests.every(
  ({ oracle }) => oracle.rejects || oracle.empty || (oracle.null && oracle.kind === "recorded"),
);

/** Where what a test expects comes from. @param {Test} test */
export function basis({ oracle }) {
  if (oracle.empty || (oracle.null && isNullIdle)) return "no result";
  return oracle.kind === "recorded" || oracle.recorded ? "recorded" : "independent";
}
