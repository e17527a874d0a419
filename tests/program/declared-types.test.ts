import ts from "typescript";
import { expect, it, vi } from "vitest";
import { projectOf } from "../../src/program/project";
import { findAll } from "../../src/syntax/nodes";
import { readCases } from "../support/cases";
import { compile, layOut } from "../support/project";

const NARROWING = `
class Base { run(): Base { return this; } next?: Base; kids: Base[] = []; isSub(): this is Sub { return false; } }
class Sub extends Base { override run(): Sub { return this; } }
class Box<T> { constructor(public item: T) {} }
declare function isSub(it: Base): it is Sub;
declare function assertSub(it: Base): asserts it is Sub;
declare function same<T>(it: T): T;
declare function boxed<T extends Base>(it: T): Box<T>;
declare function pick(kind: "base"): Base;
declare function pick(kind: "sub"): Sub;
const inferred = (it: Base) => it instanceof Sub;

export async function uses(a: Base, b: Base, c: Base, d: Base, e: Base, f: Base, g: Base, mode: string, later: Promise<Sub>) {
  a.run();
  if (a instanceof Sub) a.run();
  if (isSub(b)) { const copy = b; copy.run(); }
  assertSub(c);
  c.run();
  if (d.isSub()) d.run();
  if (inferred(e)) e.run();
  if (f.next instanceof Sub) { const { next } = f; next.run(); f.next.run(); }
  for (; ; g.run()) if (!(g instanceof Sub)) break;
  if (mode === "on") same(mode);
  if (a.kids.every(isSub)) a.kids.forEach((kid) => kid.run());
  same(new Sub()).run();
  boxed(new Sub()).item.run();
  (mode ? new Box(new Base()) : new Box(new Sub())).item.run();
  pick("sub").run();
  (await later).run();
}

class Checks { static sub(it: Base): asserts it is Sub {} check(it: Base): asserts it is Sub {} }
class MoreChecks extends Checks { go(it: Base) { super.check(it); it.run(); } }
export function moreUses(a: Base, b: Base, c: Base, next: () => Base) {
  Checks.sub(a);
  a.run();
  while ((b = next()) instanceof Sub) b.run();
  if (c["next"] instanceof Sub) c.next.run();
}
`;

const GENERICS = {
  "store.ts": `
    export class Left { side() {} }
    export class Right { side() {} }
    export class Cell<T> { value!: T; spare = new Holder<T>(); again(): this { return this; } }
    export class Holder<T> { item!: T; list: T[] = []; later!: Promise<T | undefined>; map<T>(to: T): Holder<T> { return null!; } }
    export type Swapped<A, B> = { first: B; second: A };
    export interface Open { early: Left }
    export default class Fallback { side() {} }`,
  "inner.ts": `export * from "./store"; export * from "./barrel"; export { Right as Renamed } from "./store";`,
  "barrel.ts": `export * from "./inner"; export class Left { side() {} } export * as all from "./store";`,
  "more.ts": `import type { Right } from "./store"; declare module "./store" { interface Open { late: Right } }`,
  "main.ts": `
    import { all, Cell, Holder, Left, type Open, Renamed, Right, type Swapped } from "./barrel";
    import Fallback from "./store";
    class Mid<U> extends Cell<Holder<U>> {}
    class Leaf extends Mid<Right> { own() { this.value.item.side(); this.again().own(); this.spare.item.item.side(); } }
    const mixed = <T extends new (...args: any[]) => object>(base: T) => class extends base { side() {} };
    class Mixed extends mixed(Right) {}
    export async function uses(left: Left, renamed: Renamed, swapped: Swapped<Left, Right>, open: Open, holder: Holder<Left>) {
      left.side(); renamed.side(); new Fallback().side(); new all.Left().side(); new Mixed().side();
      swapped.first.side(); swapped.second.side();
      open.early.side(); open.late.side();
      holder.map(new Right()).item.side();
      holder.list.forEach((each) => each.side());
      (await holder.later)?.side();
      new Leaf().again().value.list.at(0)?.side();
    }
    class Selfish { me = this; #own = new Left(); side(other: Heir) { other.#own.side(); this.#own.side(); } }
    class Heir extends Selfish { #own = new Right(); override side() { new Heir().me.side(); } }
    interface Sided { side(): void }
    interface Merged extends Sided {}
    class Merged extends Left {}
    declare const Twin: new () => Right;
    type Twin = Left;
    class OfTwin extends Twin {}
    interface MakesLeft { new (): Left }
    interface MakesBoth extends MakesLeft { new (flag: 1): Right }
    export const made = (Both: MakesBoth) => [new Merged().side, new OfTwin().side, new Both().side];
    export function shadowed<Left extends Right>(left: Left) {
      interface Renamed { side(): void }
      const local = left as Renamed;
      left.side(); local.side();
    }`,
};

function open(files) {
  const root = layOut(files);
  const program = compile(
    root,
    Object.keys(files).filter((name) => name.endsWith(".ts")),
  );
  const sources = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(root));
  const accesses = sources.flatMap((file) => findAll(file, ts.isPropertyAccessExpression));
  return { accesses, checker: program.getTypeChecker(), types: projectOf(program).types };
}

it.each([
  ["narrowed and generic values", { "main.ts": NARROWING }],
  ["type arguments, barrels and shadowed names", GENERICS],
  ...["typeorm", "mikro-orm", "sequelize", "mongoose", "kysely"].map((group) => [`cases/${group}`, readCases(group)]),
])("gives the checker's own types and members for %s", (_, files) => {
  const { accesses, checker, types } = open(files);
  const differences = accesses.filter((access) => {
    const printed = [types.at(access.expression), checker.getTypeAtLocation(access.expression)].map((type) =>
      checker.typeToString(type),
    );
    const member = checker.getSymbolAtLocation(access.name)?.declarations?.[0];
    return printed[0] !== printed[1] || types.memberAt(access)[0] !== member;
  });
  expect(accesses.length).toBeGreaterThan(20);
  expect(differences.map((access) => access.getText())).toEqual([]);
});

it("makes no type where annotations tell the member", () => {
  const { accesses, checker, types } = open({
    "main.ts": `
      import type { DataSource } from "typeorm";
      class Order { lines: { cents: number }[] = [] }
      export class Orders {
        constructor(private db: DataSource) {}
        async count(order: Order) {
          for (const line of order.lines) line.cents.toFixed();
          return this.db.getRepository(Order).createQueryBuilder("o").where("1").getCount();
        }
      }`,
  });
  const asked = ["getTypeAtLocation", "getTypeOfSymbol", "getAliasedSymbol"].map((name) => vi.spyOn(checker, name));
  const found = accesses
    .filter((access) => access.name.text !== "toFixed")
    .map((access) => types.memberAt(access)[0].name.text);
  expect(found).toEqual(["lines", "cents", "getCount", "where", "createQueryBuilder", "getRepository", "db"]);
  expect(asked.flatMap((spy) => spy.mock.calls)).toHaveLength(0);
});
