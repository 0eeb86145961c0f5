#!/usr/bin/env node
// @ts-nocheck
// Code that an instrumenter could easily change, in the worst of styles. `run` logs all that happens in it.

import sloppy from "./sloppy.cjs"

const log = []
const seen = (value) => (log.push(`evaluate ${typeof value}`), value)
const spy = (name, value) => ({
  valueOf() { log.push(`valueOf ${name}`); return value },
  includes(other) { log.push(`includes ${name} ${this.own}`); return other },
  own: name,
})
const handler = new Proxy({}, { get: (_, trap) => void log.push(`trap ${trap}`) })

class Base { has(x) { return x } }
class Derived extends Base {
  #secret = 1
  field = this.#secret > 0 && "set"
  constructor(a) { if (a) super(); else super() }
  has(x) { return super.has(x) || #secret in this }
  static { this.ready = true }
}

const cases = [
  (a, b) => [seen(a) < seen(b), a>=b, a /* == */ != // ,
    b, a === b],
  (a, b) => seen(a) && seen(b) || seen(0),
  (a, b) => (a ?? seen(b)) ? "yes" : !b,
  (a, b) => ({ found: seen(a).includes(seen(b)) }),
  (a, b) => [a?.includes?.(b), a?.own?.missing?.x.includes(b), "own" in Object(a)],
  (a, b) => new Derived(a).has(b),
  (a, b) => { a ||= seen(b); b ??= () => {}; return [a, b.name] },
  (a, b) => { const { own = seen(b), named = function () {} } = Object(a); return `${own === b}${named.name}` },
  function (a, b) { switch (seen(b), a) { case seen(b): log.push("same"); default: log.push("default"); case 1: return 1 } },
  function (a) { switch(a){case"s":case-1:return"some";case null:break}return(a)<1 },
  function (a, b) {
    outer: for (const x of [a, b]) for (const key in x) if (key) continue outer; else break outer
    let n = 0
    do n++
    while (n < 2, false)
    const more = n < n++
    ;[n] = [more]
    const make = () => () => {}
    (seen)(1)
    return [n, typeof make()]
  },
  function (a, b) { try { return a.x.y } catch { return b } finally { log.push("finally") } },
  function (a, b) { function* steps() { return (yield a) < (yield b) } const s = steps(); s.next(); s.next(1); return s.next(2) },
  sloppy,
]

export async function run() {
  log.length = 0
  const operands = [spy("one", 1), spy("zero", 0), new Proxy([1], handler), "s", "", 0, -1, NaN, 2n, null, undefined]
  for (const test of cases) for (const a of operands) for (const b of operands) {
    try {
      const result = await test(a, b)
      log.push(JSON.stringify(result, (_, value) => typeof value === "bigint" ? `${value}n` : value))
    } catch (error) {
      log.push(error.name)
    }
  }
  log.push(new Error().stack.split("\n")[1].match(/:(\d+):/)[1])
  return log.join("\n")
}

if (process.argv[1].endsWith("awkward.mjs")) process.stdout.write(await run())
