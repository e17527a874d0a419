// Which database libraries are read, in which versions. docs/orms.md opens with this table, and `doctor` goes by it.

export interface Covered {
  readonly title: string;
  readonly packages: readonly string[];
  /** The major versions that were tested. Below 1, a minor version counts as one. */
  readonly versions: readonly string[];
  /** Its calls are told by their types, so that nothing of it is checked without them. */
  readonly needsTypes?: boolean;
}

export const COVERED: readonly Covered[] = [
  { title: "TypeORM", packages: ["typeorm"], versions: ["0.3", "1"], needsTypes: true },
  { title: "Prisma", packages: ["@prisma/client"], versions: ["6", "7"], needsTypes: true },
  { title: "Drizzle", packages: ["drizzle-orm"], versions: ["0.30", "0.36", "0.44", "0.45", "1"], needsTypes: true },
  { title: "Sequelize", packages: ["sequelize", "@sequelize/core"], versions: ["6", "7"], needsTypes: true },
  { title: "MikroORM", packages: ["@mikro-orm/core"], versions: ["6", "7"], needsTypes: true },
  { title: "Mongoose", packages: ["mongoose"], versions: ["7", "8", "9"], needsTypes: true },
  { title: "Kysely", packages: ["kysely"], versions: ["0.27", "0.28"], needsTypes: true },
  { title: "Knex", packages: ["knex"], versions: ["2", "3"], needsTypes: true },
  { title: "Objection", packages: ["objection"], versions: ["3", "4"], needsTypes: true },
  { title: "MongoDB", packages: ["mongodb"], versions: ["6", "7"], needsTypes: true },
  { title: "Supabase", packages: ["@supabase/supabase-js"], versions: ["2"], needsTypes: true },
  { title: "Firestore", packages: ["@google-cloud/firestore"], versions: ["7", "9"], needsTypes: true },
  {
    title: "DynamoDB",
    packages: ["@aws-sdk/client-dynamodb", "@aws-sdk/lib-dynamodb"],
    versions: ["3"],
    needsTypes: true,
  },
  { title: "node-postgres", packages: ["pg"], versions: ["8"], needsTypes: true },
  { title: "Postgres.js", packages: ["postgres"], versions: ["3", "4"], needsTypes: true },
  { title: "mysql2", packages: ["mysql2"], versions: ["3"], needsTypes: true },
  { title: "better-sqlite3", packages: ["better-sqlite3"], versions: ["11", "12"], needsTypes: true },
  { title: "PGlite", packages: ["@electric-sql/pglite"], versions: ["0.6"], needsTypes: true },
];

/** Libraries that write to a database through calls that no adapter reads. */
export const NOT_COVERED: readonly string[] = `
  @adonisjs/lucid @azure/cosmos @elastic/elasticsearch @google-cloud/datastore @instantdb/admin @nozbe/watermelondb
  @opensearch-project/opensearch @typegoose/typegoose @xata.io/client @zenstackhq/orm appwrite arangojs
  bookshelf cassandra-driver convex couchbase dexie dynamodb-toolbox dynamoose edgedb electrodb faunadb gel nano neo4j-driver
  node-appwrite orchid-orm pocketbase pouchdb realm rethinkdb rxdb surrealdb waterline zapatos`
  .trim()
  .split(/\s+/);

const SIGN_IN_TABLES = ["user", "account", "session", "verification", "verificationToken", "authenticator"];

/** Libraries that are handed the project's client, and write to these tables in code of their own. */
export const TABLE_KEEPERS: readonly { readonly packages: RegExp; readonly tables: readonly string[] }[] = [
  { packages: /^@(?:auth|next-auth)\/.+-adapter$/, tables: SIGN_IN_TABLES },
  { packages: /^@better-auth\/stripe$/, tables: ["subscription"] },
  { packages: /^@lucia-auth\/adapter-/, tables: ["session"] },
  {
    packages: /^(?:better-auth$|@better-auth\/)/,
    tables: [
      ...SIGN_IN_TABLES,
      ...[
        "organization",
        "member",
        "invitation",
        "team",
        "teamMember",
        "apikey",
        "twoFactor",
        "passkey",
        "ssoProvider",
      ],
    ],
  },
];

export function majorOf(version: string): string {
  return /^0\.\d+|^\d+/.exec(version)?.[0] ?? version;
}

/** A release between two that were tested counts too. */
export function isTested({ versions }: Covered, version: string): boolean {
  const orders = versions.map((each) => majorOf(version).localeCompare(each, "en", { numeric: true }));
  return orders.some((order) => order >= 0) && orders.some((order) => order <= 0);
}
