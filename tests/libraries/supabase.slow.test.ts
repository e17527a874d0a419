import { it } from "vitest";
import { check } from "../support/cases";

it("reads a Supabase client behind a hand-written type whose builders are any", () => {
  check(
    `
    import { createClient } from "@supabase/supabase-js";
    interface Client { from(table: string): any; storage: { from(bucket: string): any } }
    export const connect = (): Client => createClient("", "");
    export async function f(client: Client, id: string, loose: any) {
      await client.from("receipts").update({ cents: 0 }).eq("id", id); // expect: no-bypass-write
      await client.from("receipts").delete().eq("id", id); // expect: no-bypass-write
      await loose.from("receipts").upsert({ id, cents: 0 }); // expect: no-bypass-write
      await client.from("receipts").insert({ cents: 0 });
      await client.from("drafts").delete().eq("id", id);
      await client.storage.from("receipts").update("1.pdf", new Uint8Array());
    }`,
    { hasClients: true, settings: { tables: { receipts: "" } } },
  );
});
