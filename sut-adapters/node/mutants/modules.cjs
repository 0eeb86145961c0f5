// Loads the subject's modules from their factories, afresh for each request.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { fileURLToPath, pathToFileURL } = require("node:url");
const { runInThisContext } = require("node:vm");
const { ownParser, withoutMark } = require("../loader.cjs");
const { PROBES, parse } = require("../syntax.cjs");
const { FactoryWriter } = require("./factory.cjs");
const { Mutator } = require("./rewrite.cjs");

/** Its parts that we use differ between versions of Node. @type {any} */
const Module = require("node:module");
const RESOLVER = "internal/modules/esm/resolve";

/** @typedef {{ file: string, isModule: boolean, writer: FactoryWriter, make: Function, urls: Map<string, string>, require: NodeJS.Require }} Factory */
/** @typedef {{ namespace: any, evaluate: () => unknown }} Instance */

class Modules {
  /** By path. @type {Map<string, Factory>} */
  factories = new Map();
  /** What has been imported since `forget`, by URL. @type {Map<string, Instance>} */
  instances = new Map();
  /** The CommonJS modules that are not loaded again. */
  kept = new Set(Object.keys(require.cache));
  acorn = ownParser();

  /**
   * @param {string[]} files those to plant mutants in
   * @param {import("./sites.cjs").Sites} sites
   */
  constructor(files, sites) {
    this.mutated = new Set(files);
    files.forEach((file, index) => {
      this.compile(file, (source) => new Mutator(source, parse(source, this.acorn), sites, index));
    });
    /** @type {(module: NodeJS.Module, file: string) => void} */
    Module._extensions[".js"] = (module, file) => this.require(module, this.factoryOf(file));
  }

  /** Keeps the packages that are loaded now and use no module with mutants. */
  keepPackages() {
    const modules = Object.values(require.cache).flatMap((module) => module ?? []);
    const users = new Set(this.mutated);
    for (let known = 0; known < users.size; ) {
      known = users.size;
      for (const { filename, children } of modules) {
        if (children.some((child) => users.has(child.filename))) users.add(filename);
      }
    }
    for (const { filename } of modules) {
      if (!users.has(filename) && /\/node_modules\/|\.node$/.test(filename)) this.kept.add(filename);
    }
  }

  forget() {
    this.instances.clear();
    for (const file in require.cache) {
      const module = require.cache[file];
      if (module && this.kept.has(file)) module.children.length = 0;
      else delete require.cache[file];
    }
  }

  /** Like `import()`. @type {(url: string) => Promise<any>} */
  async import(url) {
    /** @type {Instance[]} */
    const order = [];
    const { namespace } = this.link(url, order);
    for (const instance of order) {
      const waiting = instance.evaluate();
      if (waiting instanceof Promise) await waiting;
    }
    return namespace;
  }

  /** @type {(module: NodeJS.Module, factory: Factory) => void} */
  require(module, factory) {
    const { file, isModule, make } = factory;
    if (isModule) {
      /** @type {Instance[]} */
      const order = [];
      module.exports = this.link(pathToFileURL(file).href, order).namespace;
      for (const instance of order) instance.evaluate();
    } else {
      const own = Object.assign((/** @type {string} */ name) => module.require(name), factory.require);
      make.call(module.exports, this.linksOf(factory), module.exports, own, module, file, path.dirname(file));
    }
  }

  /** Adds the module to `order`, after those that it imports, unless it has an instance. @type {(url: string, order: Instance[]) => Instance} */
  link(url, order) {
    const known = this.instances.get(url);
    if (known) return known;
    const name = url.startsWith("file:") ? fileURLToPath(url) : url;
    const namespace = Object.create(null, { [Symbol.toStringTag]: { value: "Module" } });
    const instance = { namespace, evaluate: () => exposeCommon(require(name), namespace) };
    this.instances.set(url, instance);
    const factory = /^\/.*\.m?js$/.test(name) ? this.factoryOf(name) : undefined;
    if (factory?.isModule) instance.evaluate = this.instantiate(factory, namespace, order);
    order.push(instance);
    return instance;
  }

  /** Binds an ES module, and gives what evaluates it. @type {(factory: Factory, namespace: any, order: Instance[]) => () => any} */
  instantiate(factory, namespace, order) {
    const { specifiers, imports, reexports, stars } = factory.writer;
    const namespaceOf = (/** @type {string} */ specifier) =>
      this.link(this.resolve(specifier, factory), order).namespace;
    const bindings = Object.create(null);
    const links = {
      ...this.linksOf(factory),
      /** @param {[string, () => unknown][]} getters */
      export(getters) {
        for (const [name, get] of getters.sort(([a], [b]) => (a < b ? -1 : 1))) expose(namespace, name, get);
      },
    };
    const steps = factory.make(bindings).call(undefined, links, Reflect.get(globalThis, PROBES));
    steps.next();
    specifiers.forEach(namespaceOf);
    for (const [target, list] of [
      [bindings, imports],
      [namespace, reexports],
    ]) {
      for (const { specifier, name, as } of list) {
        const source = namespaceOf(specifier);
        expose(target, as, () => (name === undefined ? source : source[name]));
      }
    }
    const exposeStars = () => {
      for (const source of stars.map(namespaceOf)) {
        for (const name in source) if (name !== "default") expose(namespace, name, () => source[name]);
      }
    };
    exposeStars();
    return () => {
      // A CommonJS module has its names only now.
      exposeStars();
      return steps.next();
    };
  }

  /** @param {Factory} factory */
  linksOf(factory) {
    const { file } = factory;
    const resolve = (/** @type {string} */ specifier) => this.resolve(specifier, factory);
    return {
      import: async (/** @type {unknown} */ specifier) => this.import(resolve(String(specifier))),
      meta: factory.isModule && {
        url: pathToFileURL(file).href,
        filename: file,
        dirname: path.dirname(file),
        resolve,
      },
    };
  }

  /** @type {(specifier: string, factory: Factory) => string} */
  resolve(specifier, { file, urls }) {
    const url =
      urls.get(specifier) ??
      require(RESOLVER).defaultResolve(specifier, { parentURL: pathToFileURL(file).href }).url;
    urls.set(specifier, url);
    return url;
  }

  /** @type {(file: string) => Factory} */
  factoryOf(file) {
    return (
      this.factories.get(file) ??
      this.compile(file, (source) => {
        // Only these words call for any change.
        const parsed = /\b(import|export|await)\b/.test(source)
          ? parse(source, this.acorn)
          : unparsed(source);
        return new FactoryWriter(source, parsed);
      })
    );
  }

  /** @type {(file: string, writerFor: (source: string) => FactoryWriter) => Factory} */
  compile(file, writerFor) {
    const writer = writerFor(withoutMark(fs.readFileSync(file, "utf8")));
    const isModule = writer.tree.sourceType === "module" || isDeclaredModule(file);
    const source = isModule ? writer.moduleFactory() : writer.commonFactory();
    const make = runInThisContext(source, { filename: isModule ? pathToFileURL(file).href : file });
    const factory = { file, isModule, writer, make, urls: new Map(), require: Module.createRequire(file) };
    // The tree is large, and the collector would walk it again and again.
    writer.tree = undefined;
    this.factories.set(file, factory);
    return factory;
  }
}

/** @type {(target: object, name: string, get: () => unknown) => void} */
function expose(target, name, get) {
  if (!(name in target)) Object.defineProperty(target, name, { get, enumerable: true });
}

/** @type {(exports: any, namespace: object) => void} */
function exposeCommon(exports, namespace) {
  expose(namespace, "default", () => exports);
  for (const name of Object.keys(exports ?? {})) expose(namespace, name, () => exports[name]);
}

/** @type {(source: string) => import("../syntax.cjs").Parsed} */
function unparsed(source) {
  return { tree: { type: "Program", start: 0, end: source.length, body: [] }, semicolons: new Set() };
}

/** By its ending, or by the nearest package.json. @type {(file: string) => boolean} */
function isDeclaredModule(file) {
  if (!file.endsWith(".js")) return file.endsWith(".mjs");
  for (let folder = path.dirname(file); ; folder = path.dirname(folder)) {
    const manifest = path.join(folder, "package.json");
    if (fs.existsSync(manifest))
      return JSON.parse(withoutMark(fs.readFileSync(manifest, "utf8"))).type === "module";
    if (folder === path.dirname(folder)) return false;
  }
}

module.exports = { Modules };
