// Random migrations go to a real database and to the reader, which must end with the same keys.
import { expect, it } from "vitest";
import { schemaChangesIn } from "../../src/sql/ddl";
import { actionNamed, KeySet } from "../../src/sql/foreign-keys";
import { open } from "../cli/sql/engines";
import { picker } from "../support/random";
import { isMissing } from "../support/servers";

const CATALOGS = {
  postgres: `SELECT conrelid::regclass::text AS holder, attname AS name, confrelid::regclass::text AS target,
    CASE confdeltype WHEN 'c' THEN 'cascade' WHEN 'n' THEN 'set null' END AS action
    FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] WHERE contype = 'f'`,
  sqlite: `SELECT m.name AS holder, k."from" AS name, k."table" AS target, k.on_delete AS action
    FROM sqlite_master m, pragma_foreign_key_list(m.name) k WHERE m.type = 'table'`,
};

function statement(pick, serial, isPostgres) {
  const table = () => pick(["ta", "tb", "tc", "td"]);
  const column = () => `c${pick([0, 1, 2, 3, 4, 5].map((back) => Math.max(0, serial - back)))}`;
  const key = () =>
    `REFERENCES ${table()} (id) ${pick(["", "ON DELETE CASCADE", "ON UPDATE CASCADE ON DELETE SET NULL", "ON DELETE RESTRICT"])}`;
  const [own, other] = [table(), column()];
  return pick([
    `CREATE TABLE ${own} (id int PRIMARY KEY)`,
    `CREATE TABLE "${own}" (id int PRIMARY KEY, c${serial} int, CONSTRAINT k${other} FOREIGN KEY (c${serial}) ${key()})`,
    `ALTER TABLE ${own} ADD COLUMN c${serial} int ${key()}`,
    `ALTER TABLE ${own} ADD c${serial} int CONSTRAINT kc${serial} ${key()}`,
    `ALTER TABLE ${own} RENAME TO ${table()}`,
    `ALTER TABLE ${own} RENAME COLUMN ${other} TO c${serial}`,
    `ALTER TABLE ${own} DROP COLUMN ${other}`,
    `ALTER TABLE ${own} DROP CONSTRAINT ${pick([`k${other}`, `${own}_${other}_fkey`])}`,
    `DROP TABLE ${own}${isPostgres ? " CASCADE" : ""}`,
  ]);
}

it.for(Object.keys(CATALOGS))("ends with the keys that %s has", async (dialect, { skip }) => {
  skip(isMissing(dialect));
  const [db, pick] = [await open(dialect), picker(11)];
  const set = new KeySet();
  let compared = 0;
  for (let serial = 0; serial < 1500; serial++) {
    const sql = statement(pick, serial, dialect === "postgres");
    if (
      await db.exec(sql).then(
        () => false,
        () => true,
      )
    )
      continue;
    for (const change of schemaChangesIn(sql)) set.apply(change, { file: "", line: 1 });
    const real = (await db.rows(CATALOGS[dialect])).map(({ holder, name, target, action }) =>
      [holder, name, target, actionNamed(action)].join(),
    );
    const ours = set.keys.map(({ table, columns, target, onDelete }) => [table, columns, target, onDelete].join());
    expect(ours.sort(), sql).toEqual(real.sort());
    compared += real.length;
  }
  expect(compared).toBeGreaterThan(500);
  await db.close();
});
