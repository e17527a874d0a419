import rule from "../../rules/no-bypass-write";
import { typedRuleTester } from "../support/rule-tester";

const settings = { "write-once": { tables: { audit_log: "", "orders.po_number": "" } } };
const query = (sql) =>
  `import { Pool } from "pg";\nexport const f = (pool: Pool, name: string) => pool.query(\`${sql}\`);`;
const STRICT = [{ tables: "all", uncertain: "report" }];

const BY_OPTION = [
  ["an unmarked table", "DELETE FROM sessions", [{ tables: "all" }], "rawWrite"],
  ["a computed table", "DELETE FROM ${name}", [{ uncertain: "report" }], "unknownTable"],
  ["a computed column", "UPDATE orders SET ${name} = 1", [{ uncertain: "report" }], "cannotTell"],
];

typedRuleTester().run("no-bypass-write", rule, {
  valid: [
    ...BY_OPTION.map(([name, sql]) => ({ name: `${name}, by default`, code: query(sql), settings })),
    { name: "an insert, under strict", code: query("INSERT INTO sessions VALUES (1)"), options: STRICT, settings },
    { name: "a free column, under strict", code: query("UPDATE orders SET note = 1"), options: STRICT, settings },
    { name: "a wrapper's own call, under strict", code: query("${name}"), options: STRICT, settings },
  ],
  invalid: [
    {
      name: "underlines the call's name",
      code: query("TRUNCATE audit_log"),
      settings,
      errors: [{ messageId: "forbidden", line: 2, column: 48, endColumn: 58 }],
    },
    ...BY_OPTION.map(([name, sql, options, messageId]) => ({
      name,
      code: query(sql),
      options,
      settings,
      errors: [{ messageId }],
    })),
  ],
});
