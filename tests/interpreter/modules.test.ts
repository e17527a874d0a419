import { expect, it } from "vitest";
import { check } from "../support/cases";

it("names the way from the constant to the write", () => {
  const [report] = check({
    "url.ts": `export function buildUrl(base: URL, path: string) {\n  base.pathname += path;\n  return base;\n}`,
    "main.ts": `import { buildUrl } from "./url";
      const ROOT_URL = new URL("https://example.com");
      export const blog = () => buildUrl(ROOT_URL, "blog"); // expect: no-constant-mutation`,
  });
  expect(report.message).toContain("(main.ts:2). ROOT_URL → buildUrl(base) → base.pathname +=, url.ts:2.");
});

it("follows default exports, namespaces, object members and path aliases", () => {
  check(
    {
      "lib/values.ts": `export default { tags: ["a"] };\nexport namespace Limits { export const SIZES = [1]; }`,
      "lib/clear.ts": `export default function (list: unknown[]) { list.length = 0; }`,
      "lib/index.ts": `export { default as settings } from "./values";
        export * as values from "./values";
        import clear from "./clear";
        export const lists = { clear, drop(list: unknown[]) { list.pop(); }, size: (list: unknown[]) => list.length };
        export class Lists { static drop(list: unknown[]) { list.pop(); } }`,
      "main.ts": `import { settings, values, lists, Lists } from "@lib/index";
        export function f() {
          lists.clear(settings.tags); // expect: no-constant-mutation
          lists.drop(values.Limits.SIZES); // expect: no-constant-mutation
          Lists.drop(values.default.tags); // expect: no-constant-mutation
          lists.size(settings.tags);
          const { drop } = lists;
          drop(settings.tags); // expect: no-constant-mutation
        }`,
    },
    { compilerOptions: { paths: { "@lib/*": ["./lib/*"] } } },
  );
});

it("follows CommonJS and prototype methods", () => {
  check({
    "values.js": `const DEFAULTS = { tags: ["a"] };
      module.exports = { DEFAULTS, SIZES: [1, 2], clear(list) { list.length = 0; } };`,
    "more.js": `exports.HEADERS = { accept: "*" };
      exports.set = function (target, key, value) { target[key] = value; };
      module.exports.read = (target, key) => target[key];`,
    "whole.js": `module.exports = function extend(target) {
        for (var i = 1; i < arguments.length; i++) for (var key in arguments[i]) target[key] = arguments[i][key];
        return target;
      };`,
    "main.js": `const { DEFAULTS, clear } = require("./values");
      const values = require("./values");
      const more = require("./more");
      const extend = require("./whole");
      var defaults = { retries: 1, hosts: [] };
      function Client(options) {
        this.options = options || defaults;
        this.own = extend({}, defaults, options);
      }
      Client.DEFAULT_PORTS = [80];
      Client.prototype.retry = function () {
        this.options.retries++; // expect: no-constant-mutation
        this.own.retries++;
        this.own.hosts.push("a"); // expect: no-constant-mutation
        Client.DEFAULT_PORTS.push(443); // expect: no-constant-mutation
      };
      exports.f = function (given) {
        clear(DEFAULTS.tags); // expect: no-constant-mutation
        values.SIZES.sort(); // expect: no-constant-mutation
        values.clear(values.DEFAULTS.tags); // expect: no-constant-mutation
        more.set(more.HEADERS, "a", "b"); // expect: no-constant-mutation
        more.read(more.HEADERS, "a");
        extend(defaults, given); // expect: no-constant-mutation
        extend(given, defaults);
      };`,
  });
});

it("knows lodash under each of its names, also when it does not resolve", () => {
  check(
    {
      "main.ts": `import _ from "lodash";
        import * as es from "lodash-es";
        import { defaultsDeep as fill } from "lodash-es";
        import single from "lodash.merge";
        import { merge as functional } from "lodash/fp";
        import { merge as other } from "some-other-package";
        const required = require("lodash.merge");
        const DEFAULTS = { a: { b: 1 } };
        export function f(given: object) {
          _.merge(DEFAULTS, given); // expect: no-constant-mutation
          es.assign(DEFAULTS, given); // expect: no-constant-mutation
          fill(DEFAULTS, given); // expect: no-constant-mutation
          single(DEFAULTS, given); // expect: no-constant-mutation
          required(DEFAULTS, given); // expect: no-constant-mutation
          single({}, DEFAULTS, given);
          functional(DEFAULTS, given);
          other(DEFAULTS, given);
        }`,
    },
    { hasTypeErrors: true },
  );
});

it("looks inside JSX, and leaves React's own state alone", () => {
  check(
    {
      "main.tsx": `declare function useState<T>(initial: T): [T, (next: T) => void];
        const COLUMNS = [{ width: 2 }, { width: 1 }];
        export function Table({ columns = COLUMNS }) {
          const [own] = useState(COLUMNS.map((column) => ({ ...column })));
          own[0].width = 3;
          const cells = <ul>{columns.sort((a, b) => a.width - b.width).map((column) => <li>{column.width}</li>)}</ul>; // expect: no-constant-mutation
          return <button {...COLUMNS[0]} onClick={() => COLUMNS.reverse()}>{cells}</button>; // expect: no-constant-mutation
        }`,
    },
    { hasTypeErrors: true },
  );
});

it("reads markers from a dependency's declarations", () => {
  check({
    "node_modules/ledger/package.json": `{ "name": "ledger", "types": "index.d.ts" }`,
    "node_modules/ledger/index.d.ts": `/** @immutable except note -- booked */
      export declare class Entry { amount: number; note: string }
      /** @immutable */
      export declare const palette: string[];
      export declare const defaults: { timeout: number };`,
    "main.ts": `import { defaults, type Entry, palette } from "ledger";
      export function f(entry: Entry) {
        entry.amount = 0; // expect: no-entity-write
        entry.note = "x";
        palette.pop(); // expect: no-constant-mutation
        defaults.timeout = 5;
      }`,
  });
});
