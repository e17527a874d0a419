// While one function is typed in, the others of its file need not be run again, unless they had a look at it.
import ts from "typescript";
import { IMMUTABLE_DECORATOR, isTypeDeclaration } from "../entities/markers";
import type { Model } from "../entities/model";
import { ANY_TAG } from "../entities/tags";
import type { Flow } from "../interpreter/run";
import { type EditedPart, isInPart } from "../program/edited-part";
import { indexOf, within } from "../syntax/file-index";
import { isImport } from "../syntax/imports";
import { packageOfFile } from "../program/packages";
import { weakMemo } from "../support/memo";
import type { Project } from "../program/project";
import { assignmentTo, longestAccess, moduleNames } from "../syntax/scope";
import { calledName, findAll, isAccess, isCall, keyOf, keyTakenBy, nameOf, wrapped } from "../syntax/nodes";
import { settingsKey } from "../policy/settings";

/** The fields and the module's names that the part touches. Code that looks for their uses would find a new one. */
function contactsOf({ members }: Project, part: EditedPart): string[] {
  const { declaration, file } = part;
  if (!declaration) return [];
  const { names, selves } = indexOf(file);
  const { fields, methods, getters } = members();
  const isMember = (name = ""): boolean => fields.has(name) || methods.has(name) || getters.has(name);
  const ofSelf = within(declaration, selves).flatMap((self) => {
    const [{ parent }, target] = [wrapped(self), longestAccess(self)];
    if (assignmentTo(target)) return `${target.getText()} =`;
    return isAccess(parent) && isMember(keyOf(parent)) ? parent.getText() : [];
  });
  const taken = findAll(declaration, ts.isBindingElement).map(keyTakenBy).filter(isMember);
  const ofModule = [...moduleNames(file)]
    .filter(([, each]) => !isImport(each) && !isInPart(part, each))
    .flatMap(([name]) => within(declaration, names.get(name) ?? []).map(longestAccess))
    .map((use) => `${use.getText()} ${use.parent.kind} ${isCall(use.parent) ? (calledName(use.parent) ?? "") : ""}`);
  return [...new Set([...ofSelf, ...taken, ...ofModule])].map(String).sort();
}

function isNamedElsewhere(project: Project, part: EditedPart, name: string | undefined): boolean {
  if (name === undefined) return true;
  const isMention = (node: ts.Node): node is ts.Node =>
    (ts.isMemberName(node) || ts.isStringLiteralLike(node)) && node.text === name && !isInPart(part, node);
  const isIn = (file: ts.SourceFile): boolean => file.text.includes(name) && findAll(file, isMention).length > 0;
  const isInOthers = (): boolean =>
    project.allFiles.some((file) => file !== part.file && !packageOfFile(file) && isIn(file));
  return project.carryover.slot(`mentioned ${name}`, isInOthers) || isIn(part.file);
}

/** What the part adds to the types of other code. */
function typesGivenBy(project: Project, part: EditedPart): string {
  const { declaration, fn } = part;
  if (!declaration || fn?.type) return "";
  const named = ts.isVariableStatement(declaration) ? declaration.declarationList.declarations : [declaration];
  const isDefault = ts.getCombinedModifierFlags(declaration as ts.Declaration) & ts.ModifierFlags.Default;
  if (!isDefault && !named.some((each) => isNamedElsewhere(project, part, nameOf(each)))) return "";
  // A type of its own would be printed by its name alone.
  return fn && findAll(fn, isTypeDeclaration).length === 0 ? project.types.printSignature(fn) : declaration.getText();
}

const digestOfOne = weakMemo((model: Model) =>
  JSON.stringify(model, (key, value: unknown) => {
    if (key === "line") return undefined;
    const node = value as ts.Node | undefined;
    return typeof node?.getSourceFile === "function" ? `${node.getSourceFile().fileName} ${nameOf(node) ?? ""}` : value;
  }),
);

const digestOf = weakMemo((models: readonly Model[]) => models.map(digestOfOne).join());

/** All that the rest of the file can tell of the part without a look inside it. */
function outlineOf({ project, catalog }: Flow, part: EditedPart): string[] {
  const { file, pos, end } = part;
  const inside = file.text.slice(pos, end);
  return [
    file.text.slice(0, pos),
    file.text.slice(end),
    ANY_TAG.test(inside) || IMMUTABLE_DECORATOR.test(inside) ? inside : "",
    typesGivenBy(project, part),
    contactsOf(project, part).join("\n"),
    digestOf(catalog.modelsAsRead()),
  ];
}

/** The units of the edited file that are known to have no fault, for as long as the edits stay within one part. */
export class CleanUnits {
  private readonly known: Set<string>;

  constructor(
    flow: Flow,
    private readonly part: EditedPart,
  ) {
    const name = `clean units ${settingsKey(flow.settings)}`;
    const last = flow.project.carryover.slot(name, () => ({ outline: [] as string[], known: new Set<string>() }));
    const outline = outlineOf(flow, part);
    if (outline.some((each, at) => each !== last.outline[at])) last.known = new Set();
    last.outline = outline;
    this.known = last.known;
  }

  has(unit: ts.Node): boolean {
    return this.known.has(this.placeOf(unit) ?? "");
  }

  add(unit: ts.Node): void {
    const place = this.placeOf(unit);
    if (place !== undefined) this.known.add(place);
  }

  /** Counted from the end of the file on its side of the part, so that it stays as the part grows. */
  private placeOf(unit: ts.Node): string | undefined {
    const { part } = this;
    if (isInPart(part, unit) || (ts.isSourceFile(unit) && part.declaration && !part.fn)) return undefined;
    const start = ts.isSourceFile(unit) ? 0 : unit.getStart();
    return `${unit.kind} ${start < part.end ? start : start - part.file.end - 1}`;
  }
}
