import type { QueryRunner } from "typeorm";

export async function up(runner: QueryRunner) {
  await runner.query("UPDATE payment SET cents = cents * 100"); // fine: this is a migration
}
