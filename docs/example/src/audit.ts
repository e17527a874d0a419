import { Pool } from "pg";

const pool = new Pool();

function query(text: string, values: unknown[] = []) {
  return pool.query(text, values);
}

export async function record(action: string) {
  await query("INSERT INTO audit_log (action) VALUES ($1)", [action]);
}

export async function tidyUp() {
  await query("DELETE FROM sessions WHERE expires_at < now()");
  await query("DELETE FROM audit_log WHERE action = 'login'"); // reported
}
