import type ts from "typescript";
import { type Policy, withOthers } from "../policy/policy";
import { type FieldState, stateFieldsOf } from "../policy/states";
import { once } from "../support/memo";
import type { Model, ModelField } from "./model";

export interface Field extends ModelField {
  readonly column: string;
  readonly policy?: Policy;
  /** False for a member that the ORM does not persist. */
  readonly stored: boolean;
}

/** SQL names match ignoring case and underscores, which covers the usual naming strategies. */
export function sqlName(name: string): string {
  return name.replaceAll("_", "").toLowerCase();
}

export interface EntityParts {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  readonly model?: Model;
  readonly base?: Entity;
  readonly table?: string;
  readonly policy?: Policy;
  readonly fields: readonly Field[];
  /** Whether a name that is not among `fields` is known not to be stored. */
  readonly listsAllFields: boolean;
}

/** A marked type, an ORM's model or a bare table, with its policies. */
export class Entity implements EntityParts {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  readonly model?: Model;
  readonly base?: Entity;
  readonly table?: string;
  readonly policy?: Policy;
  readonly fields: readonly Field[];
  readonly listsAllFields: boolean;
  readonly isProtected: boolean;

  constructor(parts: EntityParts) {
    ({ name: this.name, declarations: this.declarations, model: this.model, base: this.base } = parts);
    ({ table: this.table, policy: this.policy, fields: this.fields, listsAllFields: this.listsAllFields } = parts);
    this.isProtected = this.policy !== undefined || this.fields.some(({ policy }) => policy);
  }

  /** A row of its own, where the immutability of a record that refers to it stops. */
  get isRow(): boolean {
    return this.table !== undefined;
  }

  get keys(): string[] {
    return this.fields.filter(({ key }) => key).map(({ name }) => name);
  }

  get generatedKeys(): string[] {
    return this.fields.filter(({ key }) => key === "generated").map(({ name }) => name);
  }

  /** Its own policy, then its fields'. */
  get policies(): Policy[] {
    return [this, ...this.fields].flatMap(({ policy }) => withOthers(policy));
  }

  /** The fields that its `when` markers name. */
  get stateFields(): FieldState[] {
    return this.policies.flatMap(({ when }) => (when ? stateFieldsOf(when) : []));
  }

  is(other: Entity): boolean {
    return this === other || (this.base?.is(other) ?? false);
  }

  /** By property or column name. Of a dotted path, the first segment counts. */
  field(path: string): Field | undefined {
    const [name = path] = path.split(".");
    const { byName, bySqlName } = this.index();
    const wanted = sqlName(name);
    const isPartOf = ({ embedded, column }: Field): boolean => embedded === true && wanted.startsWith(sqlName(column));
    return byName.get(name) ?? bySqlName.get(wanted) ?? this.fields.find(isPartOf);
  }

  private readonly index = once(() => {
    const stored = this.fields.filter((field) => field.stored).reverse();
    // Later entries win, so a column's name comes before a property's, and the first field before the others.
    const spellings = [
      ...stored.map((field) => [field.name, field] as const),
      ...stored.map((field) => [field.column, field] as const),
    ];
    return {
      byName: new Map(this.fields.map((field) => [field.name, field])),
      bySqlName: new Map(spellings.map(([spelling, field]) => [sqlName(spelling), field])),
    };
  });

  /** A relation and its foreign key are two names for one column. */
  fieldsSharing(field: Field): Field[] {
    return this.fields.filter((each) => isSameColumn(each, field));
  }
}

/** Several classes may share one table, and the root of them speaks for it. */
export function rootsAmong(entities: readonly Entity[]): Entity[] {
  return entities.filter((entity) => !entities.some((other) => other !== entity && entity.is(other)));
}

export function isSameColumn(a: Field, b: Field): boolean {
  return a === b || (a.stored && b.stored && sqlName(a.column) === sqlName(b.column));
}

/** Stands for a table whose name is only known at run time. */
export const UNKNOWN_TABLE = new Entity({ name: "?", declarations: [], fields: [], listsAllFields: false });
