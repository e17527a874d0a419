/** A fixture's module with a `pg` client over PGlite, for the ORMs that have no PGlite driver. */
export const PGLITE_CLIENT = `
import { EventEmitter } from "node:events";
import { PGlite } from "@electric-sql/pglite";

export const pglite = new PGlite();

// Like pg, it leaves a list of names as text.
const NAME_ARRAY = 1003;
const options = { parsers: { [NAME_ARRAY]: (text: string) => text } };

async function run(text: string, values: unknown[] = []) {
  const result = values.length > 0 ? await pglite.query(text, values, options) : (await pglite.exec(text, options)).at(-1);
  const command = text.trim().split(/\\s/)[0]?.toUpperCase();
  return { ...result, command, rowCount: result?.affectedRows || result?.rows.length };
}

export class Client extends EventEmitter {
  connection = new EventEmitter();
  connect(done: () => void) { done(); }
  end(done: () => void) { done(); }
  query(query: string | { text: string; values: unknown[] }, ...rest: any[]) {
    const done = typeof rest.at(-1) === "function" ? rest.pop() : undefined;
    const result = typeof query === "string" ? run(query, rest[0]) : run(query.text, query.values);
    return done ? void result.then((value) => done(null, value), done) : result;
  }
}`;
