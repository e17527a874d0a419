// Each program of a monorepo has its own Entity for the same declaration. A subject stands for all of them.
import ts from "typescript";
import type { Catalog } from "../../entities/catalog";
import { type Entity, sqlName } from "../../entities/entity";
import { cached } from "../../support/memo";
import { lineOf } from "../../syntax/nodes";
import type { FilePlace } from "./places";

export interface Subject {
  /** As a program that sees its marker has it. */
  entity: Entity;
  /** Absent for a table that no model names. */
  readonly place: FilePlace | undefined;
}

/** The line of the name, which decorators may be far above. */
export function placeOfName(declaration: ts.Node): FilePlace {
  const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
  return { file: declaration.getSourceFile().fileName, line: lineOf(name ?? declaration) };
}

function placeOf({ model, declarations: [first] }: Entity): FilePlace | undefined {
  return model?.place && "file" in model.place ? model.place : first && placeOfName(first);
}

function isCompiled({ model, declarations: [first] }: Entity): boolean {
  return !model?.place && first?.getSourceFile().isDeclarationFile === true;
}

export class Subjects {
  private readonly byKey = new Map<string, Subject>();
  private readonly byEntity = new Map<Entity, Subject>();

  constructor(catalogs: readonly Catalog[]) {
    const entities = catalogs.flatMap((catalog) => catalog.all());
    // What others stand for comes first.
    const rank = (entity: Entity): number => (placeOf(entity) ? Number(isCompiled(entity)) : 2);
    for (const entity of entities.toSorted((a, b) => rank(a) - rank(b))) this.of(entity);
  }

  /** A table that is only named in SQL joins once a write to it has been asked about. */
  all(): Subject[] {
    return [...this.byKey.values()];
  }

  of(entity: Entity): Subject {
    return cached(this.byEntity, entity, () => {
      const place = placeOf(entity);
      const table = sqlName(entity.table ?? "");
      const key = place ? `${place.file}:${place.line}:${entity.name}` : table;
      const subject =
        this.sourceOf(entity) ?? this.modelOf(entity) ?? cached(this.byKey, key, () => ({ entity, place }));
      if (entity.isProtected && !subject.entity.isProtected) subject.entity = entity;
      return subject;
    });
  }

  /** The subject, its base, and so on. */
  lineage(subject: Subject): Subject[] {
    const lineage = new Set([subject]);
    for (let { base } = subject.entity; base; base = base.base) lineage.add(this.of(base));
    return [...lineage];
  }

  /** A setting names a table in every program, also in one that does not hold the table's model. */
  private modelOf(entity: Entity): Subject | undefined {
    if (placeOf(entity) || !entity.isProtected) return undefined;
    const table = sqlName(entity.table ?? "");
    return this.all().find(
      (each) => each.place && each.entity.isProtected && sqlName(each.entity.table ?? "") === table,
    );
  }

  /** A workspace package sees another's entity through its built declarations. */
  private sourceOf(entity: Entity): Subject | undefined {
    if (!isCompiled(entity)) return undefined;
    const namesakes = this.all().filter(
      (each) => each.place && each.entity.name === entity.name && !isCompiled(each.entity),
    );
    return namesakes.length === 1 && !placeOf(entity)?.file.includes("/node_modules/") ? namesakes[0] : undefined;
  }
}
