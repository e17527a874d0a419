import { it } from "vitest";
import { check } from "../support/cases";

it("reads an Objection model whose mixins have lost its type, also behind a repository", () => {
  check(
    `
    import { Model } from "objection";
    declare function withSearch(base: typeof Model): any;
    /** @immutable */
    export class Entry extends withSearch(Model) { static get tableName() { return "entries"; } }
    export class Draft extends withSearch(Model) { static get tableName() { return "drafts"; } }
    class Repository {
      get model(): typeof Model { throw new Error("abstract"); }
      remove(id: number) { return this.model.query().deleteById(id); }
    }
    export class Entries extends Repository {
      get model() { return Entry.bindKnex(null); }
      purge() {
        return super.remove(1); // expect: no-bypass-write
      }
    }
    export class Drafts extends Repository {
      get model() { return Draft.bindKnex(null); }
      purge() { return super.remove(1); }
    }
    export async function f(entries: () => typeof Entry, amount: number) {
      await entries().query().where("id", 1).patch({ total: 0 }); // expect: no-bypass-write
      await Draft.query().patch({ total: 0 });
      await Entry.query()[amount > 0 ? "increment" : "decrement"]("total", 1); // expect: no-bypass-write
      await Entry.query()[amount > 0 ? "min" : "max"]("total");
      await Entry.query().upsertGraph({ id: 1, total: 0 }); // expect: no-bypass-write
      await Entry.query().upsertGraph({ total: 0 });
      (await Entry.query().first()).tags.delete("new");
    }`,
    { hasClients: true },
  );
});
