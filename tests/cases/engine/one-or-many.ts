// A parameter that is one item or a list of them: what is stored on the one item is no element of the list.
/** @immutable */
interface Batch {
  id: number;
  version: number;
}

interface Row {
  batch?: Batch;
  version?: number;
}

export function stamp(batches: Batch[], given: Row | Row[]) {
  const rows = Array.isArray(given) ? given : [given];
  for (const batch of batches) {
    for (const row of rows) (row as any).version = batch.version;
    for (const row of rows.filter((each) => !each.batch)) row.batch = batch;
  }
}

export function walk(batch: Batch, holder: Record<string, { version: number }>) {
  holder.batch = batch;
  for (const each of Object.values(holder)) each.version++; // expect: no-entity-write
}
