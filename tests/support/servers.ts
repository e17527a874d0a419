// The servers that `.ci/postgres` and `.ci/mariadb` start. A test that needs one is skipped without it.
import { randomUUID } from "node:crypto";
import pg from "pg";

export const SERVERS = {
  postgres: process.env.WRITE_ONCE_POSTGRES_URL,
  mysql: process.env.WRITE_ONCE_MARIADB_PORT,
};

export function isMissing(dialect) {
  if (!(dialect in SERVERS) || SERVERS[dialect]) return false;
  if (process.env.WRITE_ONCE_REQUIRE_SERVERS)
    throw new Error(`WRITE_ONCE_REQUIRE_SERVERS is set, but no server was started for ${dialect}.`);
  return true;
}

async function administer(sql) {
  const client = new pg.Client(SERVERS.postgres);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** An empty PostgreSQL database that no other test uses. */
export async function createPostgresDatabase() {
  // Given no address, the driver would fall back on the machine's own server.
  if (!SERVERS.postgres) throw new Error("This test needs .ci/postgres.");
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await administer(`CREATE DATABASE ${name}`);
  return { name, url: new URL(name, SERVERS.postgres).href, drop: () => administer(`DROP DATABASE ${name} (FORCE)`) };
}
