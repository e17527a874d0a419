// The foreign keys that a series of schema changes leaves.
import type { Place } from "../policy/policy";

export interface ForeignKey {
  readonly table: string;
  readonly columns: readonly string[];
  readonly target: string;
  /** Absent where a delete is refused. */
  readonly onDelete: "cascade" | "setNull" | undefined;
  /** Absent where the database or the tool picks it. */
  readonly name?: string;
}

/** A foreign key that a migration declares. */
export interface DeclaredKey extends ForeignKey {
  readonly place: Place;
  /** A later migration drops some key of its table, by a name that cannot be read. */
  readonly mayBeDropped?: boolean;
}

export type SchemaChange = { readonly table: string } & (
  | ({ readonly kind: "addKey" } & ForeignKey)
  /** With neither a name nor columns, it may be any key of the table. */
  | { readonly kind: "dropKey"; readonly name?: string; readonly columns?: readonly string[] }
  | { readonly kind: "dropTable"; readonly cascades?: boolean }
  | { readonly kind: "dropColumn"; readonly column: string }
  | { readonly kind: "renameTable"; readonly to: string }
  | { readonly kind: "renameColumn" | "renameKey"; readonly from: string; readonly to: string }
  | { readonly kind: "unreadable" }
);

export type PlacedChange = SchemaChange & { readonly line: number };

export function actionNamed(words: string | undefined): ForeignKey["onDelete"] {
  return /^cascade/i.test(words ?? "") ? "cascade" : /^set[ _]/i.test(words ?? "") ? "setNull" : undefined;
}

interface Held extends DeclaredKey {
  /** The names that it was given, or may have been given by default. A rename of its table does not change them. */
  readonly names: readonly string[];
}

const LONGEST_POSTGRES_NAME = 63;

const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export class KeySet {
  private held: Held[] = [];
  private readonly unnamedCounts = new Map<string, number>();

  get keys(): readonly DeclaredKey[] {
    return this.held;
  }

  apply(change: SchemaChange, place: Place): void {
    const isOwn = (key: Held): boolean => isSame(key.table, change.table);
    const refersHere = (key: Held): boolean => isSame(key.target, change.table);
    const drop = (test: (key: Held) => boolean): void => void (this.held = this.held.filter((key) => !test(key)));
    const edit = (changed: (key: Held) => Partial<Held> | false): void =>
      void (this.held = this.held.map((key) => ({ ...key, ...changed(key) })));
    switch (change.kind) {
      case "addKey":
        // A dump beside the migrations states each key again.
        drop(
          (key) => isOwn(key) && isSame(key.target, change.target) && isSame(key.columns.join(), change.columns.join()),
        );
        return void this.held.push({
          ...change,
          place,
          names: change.name === undefined ? this.defaultNames(change) : [change.name],
        });
      case "dropKey": {
        const { name, columns } = change;
        if (name === undefined && !columns) return edit((key) => isOwn(key) && { mayBeDropped: true });
        const isMeant = (key: Held): boolean =>
          name === undefined
            ? (columns ?? []).every((column) => key.columns.some((each) => isSame(each, column)))
            : key.names.some((each) => isSame(each, name));
        return drop((key) => isOwn(key) && isMeant(key));
      }
      case "dropTable":
        // SQLite alters a table by building it anew, and the keys to it outlast that.
        return drop((key) => isOwn(key) || (change.cascades === true && refersHere(key)));
      case "dropColumn":
        return drop((key) => isOwn(key) && key.columns.some((each) => isSame(each, change.column)));
      case "renameTable":
        return edit((key) => ({
          ...(isOwn(key) && { table: change.to }),
          ...(refersHere(key) && { target: change.to }),
        }));
      case "renameColumn":
        return edit(
          (key) => isOwn(key) && { columns: key.columns.map((each) => (isSame(each, change.from) ? change.to : each)) },
        );
      case "renameKey":
        return edit(
          (key) => isOwn(key) && key.names.some((each) => isSame(each, change.from)) && { names: [change.to] },
        );
      case "unreadable":
    }
  }

  /** Those of Postgres, Knex, Sequelize and MySQL. */
  private defaultNames({ table, columns, target }: ForeignKey): string[] {
    const count = (this.unnamedCounts.get(table) ?? 0) + 1;
    this.unnamedCounts.set(table, count);
    const list = columns.join("_");
    // Postgres shortens the longer part until the name fits.
    let [head, tail] = [table, list];
    while (`${head}_${tail}_fkey`.length > LONGEST_POSTGRES_NAME)
      [head, tail] = head.length > tail.length ? [head.slice(0, -1), tail] : [head, tail.slice(0, -1)];
    const suffixes = ["foreign", "foreign_idx", `${target}_fk`];
    return [`${head}_${tail}_fkey`, ...suffixes.map((each) => `${table}_${list}_${each}`), `${table}_ibfk_${count}`];
  }
}
