// DynamoDB's batches and transactions, against the SDK's own types.
import { describe, it } from "vitest";
import { check } from "../support/cases";

const tables = { ballots: "", tallies: "except certified", districts: "readonly", access_log: "deletable" };

const checkCalls = (calls) =>
  check(
    `import * as raw from "@aws-sdk/client-dynamodb";
    import * as lib from "@aws-sdk/lib-dynamodb";
    export async function run(client: lib.DynamoDBDocumentClient, document: lib.DynamoDBDocument, plain: raw.DynamoDB, id: string, ids: string[]) {
      const [Key, Item, rawKey] = [{ id }, { id, choice: "yes" }, { id: { S: id } }];
      ${calls}
    }`,
    { hasClients: true, settings: { tables } },
  );

const BATCHES = {
  "a delete": `
    await client.send(new lib.BatchWriteCommand({ RequestItems: { voters: [{ DeleteRequest: { Key } }] } }));
    await client.send(new lib.BatchGetCommand({ RequestItems: { ballots: { Keys: [Key] } } }));
    await client.send(new lib.BatchWriteCommand({ RequestItems: { ballots: [{ DeleteRequest: { Key } }] } })); // expect: no-bypass-write`,
  "a put, which can have no condition": `
    await client.send(new lib.BatchWriteCommand({ RequestItems: { voters: [{ PutRequest: { Item } }] } }));
    await client.send(new lib.BatchWriteCommand({ RequestItems: { ballots: [{ PutRequest: { Item } }] } })); // expect: no-bypass-write`,
  "each request by its own table": `
    await document.batchWrite({ RequestItems: { voters: [{ PutRequest: { Item } }], access_log: [{ DeleteRequest: { Key } }] } });
    await document.batchWrite({ RequestItems: { voters: [{ DeleteRequest: { Key } }], access_log: [{ PutRequest: { Item } }] } }); // expect: no-bypass-write`,
  "a table named by a constant": `
    const [VOTERS, BALLOTS] = ["voters", "ballots"] as const;
    await document.batchWrite({ RequestItems: { [VOTERS]: [{ DeleteRequest: { Key } }] } });
    await document.batchWrite({ RequestItems: { [BALLOTS]: [{ DeleteRequest: { Key } }] } }); // expect: no-bypass-write`,
  "requests made by map": `
    const requests = ids.map((id) => ({ DeleteRequest: { Key: { id } } }));
    await document.batchWrite({ RequestItems: { access_log: requests } });
    await document.batchWrite({ RequestItems: { ballots: requests } }); // expect: no-bypass-write`,
  "requests sent in slices": `
    const requests = ids.map((id) => ({ DeleteRequest: { Key: { id } } }));
    for (let at = 0; at < requests.length; at += 25) {
      await document.batchWrite({ RequestItems: { access_log: requests.slice(at, at + 25) } });
      await document.batchWrite({ RequestItems: { ballots: requests.slice(at, at + 25) } }); // expect: no-bypass-write
    }`,
  "requests sent in chunks that a library cuts": `
    const requests = ids.map((id) => ({ DeleteRequest: { Key: { id } } }));
    for (const some of (await import("lodash")).default.chunk(requests, 25)) {
      await document.batchWrite({ RequestItems: { access_log: some } });
      await document.batchWrite({ RequestItems: { ballots: some } }); // expect: no-bypass-write
    }`,
  "requests pushed in a loop": `
    const requests: raw.WriteRequest[] = [];
    for (const S of ids) requests.push({ DeleteRequest: { Key: { id: { S } } } });
    await plain.batchWriteItem({ RequestItems: { access_log: requests } });
    await plain.batchWriteItem({ RequestItems: { ballots: requests } }); // expect: no-bypass-write`,
  "a helper that takes the table": `
    const purge = (table: string) => document.batchWrite({ RequestItems: { [table]: [{ DeleteRequest: { Key } }] } });
    await purge("voters");
    await purge("ballots"); // expect: no-bypass-write`,
  "the low-level command": `
    await plain.send(new raw.BatchWriteItemCommand({ RequestItems: { voters: [{ DeleteRequest: { Key: rawKey } }] } }));
    await plain.send(new raw.BatchWriteItemCommand({ RequestItems: { ballots: [{ DeleteRequest: { Key: rawKey } }] } })); // expect: no-bypass-write`,
};

const TRANSACTIONS = {
  "a delete beside a condition check": `
    const check = { Key, ConditionExpression: "attribute_exists(id)" };
    await client.send(new lib.TransactGetCommand({ TransactItems: [{ Get: { TableName: "ballots", Key } }] }));
    await client.send(new lib.TransactWriteCommand({ TransactItems: [{ ConditionCheck: { TableName: "ballots", ...check } }, { Delete: { TableName: "voters", Key } }] }));
    await client.send(new lib.TransactWriteCommand({ TransactItems: [{ ConditionCheck: { TableName: "voters", ...check } }, { Delete: { TableName: "ballots", Key } }] })); // expect: no-bypass-write`,
  "a put by its own condition": `
    const ifNew = { Item, ConditionExpression: "attribute_not_exists(id)" };
    await document.transactWrite({ TransactItems: [{ Put: { TableName: "ballots", ...ifNew } }, { Put: { TableName: "voters", Item } }] });
    await document.transactWrite({ TransactItems: [{ Put: { TableName: "voters", ...ifNew } }, { Put: { TableName: "ballots", Item } }] }); // expect: no-bypass-write
    await document.transactWrite({ TransactItems: [{ Put: { TableName: "districts", ...ifNew } }] }); // expect: no-bypass-write`,
  "an update by its attributes": `
    const update = { TableName: "tallies", Key, UpdateExpression: "REMOVE #a" };
    await document.transactWrite({ TransactItems: [{ Update: { ...update, ExpressionAttributeNames: { "#a": "certified" } } }] });
    await document.transactWrite({ TransactItems: [{ Update: { ...update, ExpressionAttributeNames: { "#a": "votes" } } }] }); // expect: no-bypass-write`,
  "items spread from map": `
    await document.transactWrite({ TransactItems: [...ids.map((id) => ({ Delete: { TableName: "voters", Key: { id } } }))] });
    await document.transactWrite({ TransactItems: [...ids.map((id) => ({ Delete: { TableName: "ballots", Key: { id } } }))] }); // expect: no-bypass-write`,
  "items pushed onto a typed list": `
    type Items = NonNullable<lib.TransactWriteCommandInput["TransactItems"]>;
    const harmless: Items = [];
    const harmful: Items = [];
    harmless.push({ Delete: { TableName: "voters", Key } });
    harmful.push({ Delete: { TableName: "ballots", Key } });
    await document.transactWrite({ TransactItems: harmless });
    await document.transactWrite({ TransactItems: harmful }); // expect: no-bypass-write`,
  "an item that is there only sometimes": `
    await document.transactWrite({ TransactItems: [...(id ? [{ Delete: { TableName: "voters", Key } }] : [])] });
    await document.transactWrite({ TransactItems: [...(id ? [{ Delete: { TableName: "ballots", Key } }] : [])] }); // expect: no-bypass-write`,
  "an item made by a helper": `
    const removal = (TableName: string) => ({ Delete: { TableName, Key } });
    await document.transactWrite({ TransactItems: [removal("voters")] });
    await document.transactWrite({ TransactItems: [removal("ballots")] }); // expect: no-bypass-write`,
  "a command only once it is sent": `
    const input: lib.TransactWriteCommandInput = { TransactItems: [{ Delete: { TableName: "ballots", Key } }] };
    const command = new lib.TransactWriteCommand(input);
    await client.send(command); // expect: no-bypass-write`,
  "the low-level command and method": `
    await plain.send(new raw.TransactWriteItemsCommand({ TransactItems: [{ Delete: { TableName: "voters", Key: rawKey } }] }));
    await plain.send(new raw.TransactWriteItemsCommand({ TransactItems: [{ Delete: { TableName: "ballots", Key: rawKey } }] })); // expect: no-bypass-write
    await plain.transactWriteItems({ TransactItems: [{ Delete: { TableName: "access_log", Key: rawKey } }] });
    await plain.transactWriteItems({ TransactItems: [{ Delete: { TableName: "ballots", Key: rawKey } }] }); // expect: no-bypass-write`,
};

describe.each([
  ["a batch", BATCHES],
  ["a transaction", TRANSACTIONS],
])("in %s", (_, cases) => {
  it.each(Object.entries(cases))("judges %s", (_, calls) => void checkCalls(calls));
});

it("reports under strict a list of requests whose type is all that is known", () => {
  const code = (note) => `import type * as raw from "@aws-sdk/client-dynamodb";
    export async function run(plain: raw.DynamoDB, requests: raw.WriteRequest[], items: raw.TransactWriteItem[]) {
      await plain.batchWriteItem({ RequestItems: { ballots: requests } }); ${note}
      await plain.transactWriteItems({ TransactItems: items }); ${note}
    }`;
  check(code(""), { hasClients: true, settings: { tables } });
  check(code("// expect: no-bypass-write"), { hasClients: true, settings: { tables }, preset: "strict" });
});
