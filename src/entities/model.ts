// What an adapter says about a library's entities. The catalog adds markers, settings and inheritance.
import type ts from "typescript";
import type { Place } from "../policy/policy";
import type { Project } from "../program/project";
import type { Types } from "../program/types";

/** A marker that is not a tag in the code: an ORM's own flag, or a comment in a schema file. */
export interface DeclaredMarker {
  /** The words after `@immutable`. */
  readonly text: string;
  readonly place: Place;
  /** How the ORM spells it, such as `update: false`. */
  readonly flag?: string;
  /** The further tags on the same declaration. */
  readonly others?: readonly DeclaredMarker[];
}

export interface Relation {
  /** One of the other model's declarations, or its name. */
  readonly target: ts.Node | string | undefined;
  /** Set on the side whose row holds the foreign key. */
  readonly holdsKey?: boolean;
  /** The field on the other side. It is looked up where absent. */
  readonly inverse?: string;
  /** Rows of a join table tie the two together, and neither holds a key. */
  readonly manyToMany?: boolean;
  /** The join table's model or name. */
  readonly through?: ts.Node | string;
  /** On the side that holds the key: what the database does to this row when the target is deleted. */
  readonly onDelete?: "cascade" | "setNull";
  /** `onDelete` is only the ORM's default. */
  readonly implied?: boolean;
  /** The ORM's record-level removal of this row removes the target's rows too. */
  readonly removesTarget?: boolean;
  /** The same for a soft removal. */
  readonly softRemovesTarget?: boolean;
  /** Saving this row updates a nested value that carries the target's key. */
  readonly updatesTarget?: boolean;
  /** What happens to a row that is taken out of this collection. */
  readonly orphans?: "delete" | "setNull";
  /** The same, where the side that holds the key has the say. */
  readonly asOrphan?: "delete" | "setNull" | "keep";
}

export interface ModelField {
  readonly name: string;
  /** Defaults to the name. For a relation that holds the key, the key's column. */
  readonly column?: string;
  /** Where a tag on this field would stand. */
  readonly declaration?: ts.Node;
  /** Its line in the team's own schema file, where a marker would go above it. */
  readonly place?: Place;
  readonly marker?: DeclaredMarker;
  /** The dotted paths below the field that `marker` is about. With none, it is about all of the field. */
  readonly protectedPaths?: readonly string[];
  readonly key?: "generated" | "natural";
  /** An upsert that carries no primary key finds its row by this. */
  readonly unique?: boolean;
  /** False for a relation whose key is set only through another field. */
  readonly stored?: boolean;
  /** It changes by itself on an update: `updatedAt`, a version, a column computed from others. */
  readonly maintained?: boolean;
  /** A soft delete sets it. */
  readonly softDelete?: boolean;
  /** Spread over several columns that start with `column`. */
  readonly embedded?: boolean;
  readonly relation?: Relation;
}

export interface Model {
  readonly name: string;
  /** Everything that stands for it, and may carry its marker: a class, a row type, a schema or table constant. */
  readonly declarations: readonly ts.Node[];
  /** The declarations are generated, and their tags are copies that may be out of date. Only `marker` counts. */
  readonly hasCopiedTags?: boolean;
  /** Its line in the team's own schema file, where a marker would go above it. */
  readonly place?: Place;
  /** Absent for an abstract base or an embeddable. A subclass that shares its parent's table sets `sharesTable`. */
  readonly table?: string;
  readonly sharesTable?: boolean;
  readonly schema?: string;
  /** A declaration of the model it extends, where no `extends` clause says so. */
  readonly base?: ts.Node;
  /** Its own stored fields and relations. With none, every member of its type counts as stored. */
  readonly fields: readonly ModelField[];
  readonly marker?: DeclaredMarker;
  /** The type of a row, where no declaration is one. */
  readonly rowType?: (types: Types) => ts.Type | undefined;
  readonly isView?: boolean;
}

/** What the catalog needs of the libraries in use. */
export interface ModelSource {
  /** It is used only in a program that holds one of these, and reads only the calls that they declare. */
  readonly packages: readonly string[];
  models(project: Project): readonly Model[];
  /** Its markers stand in schema files rather than in the code. */
  readonly hasSchemaFiles?: boolean;
  /** Any source in which one of the library's own flags counts as a marker has this in it. */
  readonly markerHint?: RegExp;
  /** The declarations, or the inner types, behind one of the library's own types. */
  behindType?(type: ts.Type, project: Project): readonly (ts.Node | ts.Type)[] | undefined;
  /** A model's declaration, from the type of the value that stands for it: a table, or Prisma's `prisma.order`. */
  behindModelType?(type: ts.Type, project: Project): ts.Node | undefined;
}
