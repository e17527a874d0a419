// Generates programs that alias, copy, pass and mutate a constant, and runs each to see whether it really changed.
import vm from "node:vm";
import fc from "fast-check";
import { expect, it } from "vitest";
import { lint } from "../support/project";

const PROGRAMS = 600;

const CONSTANT = `{ name: "a", tags: ["a"], retry: { count: 1, delays: [1] }, plans: [{ seats: 1 }], none: [] }`;

/** For each kind of value: the ways to another value, as `[kind, code]`, and the ways to change it. */
const KINDS = {
  options: {
    steps: [
      ["options", "({ ...$ })"],
      ["options", "Object.assign({}, $)"],
      ["options", "({ ...$, tags: [...$.tags] })"],
      ["options", "({ ...$, retry: { ...$.retry } })"],
      ["options", "withOwnTags($)"],
      ["options", "overlay({}, $, 3)"],
      ["options", "overlay({}, $, 1)"],
      ["options", "overlay(undefined, $, 3)"],
      ["options", "copyIf($, true)"],
      ["options", "copyIf($, false)"],
      ["options", "new Sheet($).own"],
      ["options", "new Sheet($).shared"],
      ["options", "new Legacy($).kept()"],
      ["options", "(({ name, ...rest }) => ({ name, ...rest }))($)"],
      ["list", "$.tags"],
      ["list", "tagsOf($)"],
      ["retry", "$.retry"],
      ["retry", "(({ retry }) => retry)($)"],
      ["plans", "$['plans']"],
    ],
    changes: [
      "$.name = 'b'",
      "$.tags.push('b')",
      "$.retry.count++",
      "addTag($)",
      "Object.assign($, { name: 'b' })",
      "$.tags = []",
      "delete $.name",
      "delete $.missing",
      "$.name ??= 'b'",
      "$.extra ??= 'b'",
      "markParts($, ['trailer', 'sidecar'])",
      "markParts($, ['trailer', 'retry'])",
      "trimAll($.none)",
      "trimAll($.tags)",
      "$.none.pop()",
      "$.none.push(1)",
      "new Front().handle($)",
      "$.tags = [...$.tags], $.tags.pop()",
    ],
  },
  retry: {
    steps: [
      ["retry", "({ ...$ })"],
      ["list", "$.delays"],
    ],
    changes: ["$.count = 9", "$.delays.length = 0", "put($, 'count', 9)"],
  },
  list: {
    steps: [
      ["list", "[...$]"],
      ["list", "$.slice()"],
      ["list", "Array.from($)"],
      ["list", "[].concat($)"],
    ],
    changes: ["$.push(9)", "$[0] = 9", "drain($)", "$.splice(0, 1)"],
  },
  plans: {
    steps: [
      ["plans", "$.filter(() => true)"],
      ["plans", "$.map((plan) => ({ ...plan }))"],
      ["plans", "$.map(same)"],
      ["plans", "[...$]"],
      ["plan", "$[0]"],
      ["plan", "$.find((plan) => plan.seats)"],
      ["plan", "$.at(-1)"],
    ],
    changes: ["$.pop()", "$.forEach((plan) => plan.seats++)", "$.forEach(grow)", "growAll($)"],
  },
  plan: { steps: [["plan", "({ ...$ })"]], changes: ["$.seats = 9", "grow($)"] },
};

/** These keep the kind, whatever it is. */
const TRANSPORTS = [
  "same($)",
  "structuredClone($)",
  "JSON.parse(JSON.stringify($))",
  "deepCopy($)",
  "duplicate($)",
  "({ inside: $ }).inside",
  "box($).value",
  "new Holder($).get()",
  "[{}, $][1]",
  "new Map([['k', $]]).get('k')",
  "($ ?? {})",
  "apply(same, $)",
  "apply((value) => structuredClone(value), $)",
  "(() => $)()",
];

const HELPERS = `
  const same = (value) => value;
  const box = (value) => ({ value });
  const apply = (change, value) => change(value);
  const tagsOf = ({ tags }) => tags;
  const withOwnTags = (options) => ({ ...options, tags: options.tags.slice() });
  function addTag(options) { options.tags.push("b"); }
  function put(target, key, value) { target[key] = value; }
  function drain(list) { if (list.length > 0) { list.pop(); drain(list); } }
  function grow(plan) { plan.seats += 1; }
  function growAll(plans) { for (const plan of plans) grow(plan); }
  function deepCopy(value) {
    if (typeof value !== "object") return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const key of Object.keys(value)) copy[key] = deepCopy(value[key]);
    return copy;
  }
  function duplicate(source) {
    const twin = Array.isArray(source) ? [] : {};
    for (const key in source) twin[key] = "object" !== typeof source[key] ? source[key] : duplicate(source[key]);
    return twin;
  }
  function overlay(target, source, levels) {
    if (target === undefined || levels === 0) return source;
    for (const key of Object.keys(source)) {
      const blank = Array.isArray(source[key]) ? [] : {};
      target[key] = typeof source[key] === "object" ? overlay(blank, source[key], levels - 1) : source[key];
    }
    return target;
  }
  const copyIf = (value, copies) => (copies ? structuredClone(value) : value);
  function markParts(whole, names) { for (const name of names) if (whole[name]) whole[name].marked = true; }
  function trimAll(list) { for (let at = 0; at < list.length; at++) list[at] += "!"; }
  class Sheet {
    constructor(value) { this.given = this.current = value; }
    get own() { if (this.current === this.given) this.current = structuredClone(this.given); return this.current; }
    get shared() { return this.current; }
  }
  function Legacy(value) { this.value = value; }
  Object.assign(Legacy.prototype, { kept() { return this.value; } });
  class Back { save(options) { options.tags.push("c"); } }
  class Middle { back = new Back(); pass(options) { this.back.save(options); } }
  class Front { middle = new Middle(); handle(options) { this.middle.pass(options); } }
  class Holder { constructor(value) { this.value = value; } get() { return this.value; } }`;

const pick = (list, choice) => list[choice % list.length];

function programFor({ steps, change }, index) {
  const lines = [`let v0 = CONSTANT_${index};`];
  let [kind, name] = ["options", "v0"];
  for (const [position, { choice, isTransport, reassigns }] of steps.entries()) {
    const [next, code] = isTransport ? [kind, pick(TRANSPORTS, choice)] : pick(KINDS[kind].steps, choice);
    const target = reassigns ? name : `v${position + 1}`;
    lines.push(`${reassigns ? "" : "let "}${target} = ${code.replaceAll("$", name)};`);
    [kind, name] = [next, target];
  }
  lines.push(`${pick(KINDS[kind].changes, change).replaceAll("$", name)};`);
  return `const CONSTANT_${index} = ${CONSTANT}; function run${index}() { ${lines.join(" ")} }`;
}

function reallyChanges(program, index) {
  const state = `JSON.stringify(CONSTANT_${index})`;
  const code = `${HELPERS}\n${program}\nconst before = ${state}; run${index}(); before !== ${state};`;
  return vm.runInNewContext(code, { structuredClone });
}

it("reports exactly the generated programs that change their constant when they run", () => {
  const step = fc.record({ choice: fc.nat(999), isTransport: fc.boolean(), reassigns: fc.boolean() });
  const recipe = fc.record({ steps: fc.array(step, { maxLength: 6 }), change: fc.nat(999) });
  const programs = fc.sample(recipe, { seed: 20, numRuns: PROGRAMS }).map(programFor);
  const { reports } = lint({ "main.js": `${programs.join("\n")}\n${HELPERS}\nexport {};` });
  const truths = programs.map(reallyChanges);

  const disagreements = programs.flatMap((program, index) => {
    const count = reports.filter(({ line }) => line === index + 1).length;
    return count === Number(truths[index])
      ? []
      : [`${truths[index] ? "missed" : "false"}: ${program.slice(program.indexOf("let"))}`];
  });
  expect(disagreements).toEqual([]);
  const changing = truths.filter(Boolean).length;
  expect(Math.min(changing, PROGRAMS - changing)).toBeGreaterThan(PROGRAMS / 4);
});
