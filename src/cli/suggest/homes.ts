// Where a marker for an entity or a field would be written.
import ts from "typescript";
import type { Field } from "../../entities/entity";
import { isIn, relativePath } from "../../policy/paths";
import { addTo } from "../../support/memo";
import { isGeneratedText, type LoadedProject, type ProjectFile } from "../project/load";
import type { FilePlace } from "../project/places";
import { placeOfName, type Subject } from "../project/subjects";
import { nodeKey } from "../project/writes";
import { isTest } from "./evidence";

export type Home =
  | ({ readonly kind: "source"; readonly declaration: ts.Node } & FilePlace)
  | ({ readonly kind: "schema" } & FilePlace)
  | { readonly kind: "setting"; readonly setting: "entities" | "tables" };

export class Homes {
  private readonly files: ReadonlyMap<string, ProjectFile>;
  private readonly users = new Map<string, Subject[]>();

  constructor(
    private readonly project: LoadedProject,
    subjects: readonly Subject[],
  ) {
    this.files = new Map(project.files.map((file) => [file.source.fileName, file]));
    for (const subject of subjects) {
      const { declarations, fields } = subject.entity;
      for (const node of [...declarations, ...fields.flatMap(({ declaration }) => declaration ?? [])])
        addTo(this.users, nodeKey(node), subject);
    }
  }

  /** False for a test's or a migration's own entity, and for one outside the paths that were asked for. */
  isWanted({ entity, place }: Subject): boolean {
    const at = place && !entity.model?.place ? this.files.get(place.file) : undefined;
    if (!at) return true;
    const isInMigration = isIn("migrations", at.analysis.services.settings, at.globRoot, at.source.fileName);
    return !isTest(at) && !isInMigration && (at.rules !== undefined || this.project.target.paths.length === 0);
  }

  /** `family` is all that the marker may reach: one row type or column definition can serve several tables. */
  of({ entity, place: declaredAt }: Subject, family: readonly Subject[], field?: Field): Home {
    const { model } = entity;
    const place = (field ?? model)?.place;
    if (place && "file" in place && this.isInProject(place.file)) return { kind: "schema", ...place };
    const declarations = model?.hasCopiedTags ? [] : field ? [field.declaration ?? []].flat() : entity.declarations;
    // An expression that defines a model would take the tag too, but a reader looks for it above a name.
    const isNameless = (node: ts.Node): number => Number(ts.isExpression(node));
    const declaration = declarations
      .toSorted((a, b) => isNameless(a) - isNameless(b))
      .find(
        (each) => this.isEditable(each) && (this.users.get(nodeKey(each)) ?? []).every((user) => family.includes(user)),
      );
    if (declaration) return { kind: "source", declaration, ...placeOfName(declaration) };
    return { kind: "setting", setting: entity.isRow || !declaredAt ? "tables" : "entities" };
  }

  private isInProject(file: string): boolean {
    return !/(?:^|\/)node_modules\//.test(relativePath(this.project.target.root, file));
  }

  private isEditable(declaration: ts.Node): boolean {
    const source = declaration.getSourceFile();
    const isScript = /\.[cm]?[jt]sx?$/.test(source.fileName);
    return isScript && this.files.get(source.fileName)?.rules !== undefined && !isGeneratedText(source.text);
  }
}
