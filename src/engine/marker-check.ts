// Markers that are misspelt, misplaced, or that name what is not there.
import { distance } from "fastest-levenshtein";
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { isInFileOf } from "../entities/entity-builder";
import { firstImpossibleValue, firstMissingField } from "../entities/field-check";
import { aliasAround, isTypeDeclaration, missingField, type MissingField } from "../entities/markers";
import { type Comment, isDocComment, subjectsOf, tagName } from "../entities/tags";
import type { SchemaComment } from "../libraries/adapter";
import { type MarkerProblem, parseMarker } from "../policy/marker";
import type { Place } from "../policy/policy";
import { entityKeys, withoutTag } from "../policy/settings";
import { type Tag, tagsIn } from "../policy/tags";
import { isParameterProperty, thisContainer } from "../syntax/classes";
import {
  findAll,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isStatic,
  isThis,
  nameOf,
  unwrap,
} from "../syntax/nodes";
import type { Services } from "./services";

export type BadMarker =
  | { readonly kind: "misspelt"; readonly tag: string; readonly meant: string }
  | { readonly kind: "notDocComment" | "misplaced"; readonly tag: string }
  | { readonly kind: "detached" }
  | { readonly kind: "grammar"; readonly problem: MarkerProblem }
  | { readonly kind: "missingField" | "impossibleValue"; readonly field: MissingField }
  | { readonly kind: "wrongWord"; readonly word: string; readonly on: "field" | "variable" };

export interface PlacedProblem {
  readonly problem: BadMarker;
  readonly start: number;
  readonly end: number;
  /** Where the marker really stands, if that is not at `start`. */
  readonly place?: Place;
}

const TAGS = ["immutable", "mutable", "escapeHatch"];

/** The tag that this one is, or was meant to be. */
function meantBy(tag: Tag): string | undefined {
  const written = tagName(tag);
  const isNear = (name: string): boolean => distance(written, name.toLowerCase()) <= (name === "mutable" ? 1 : 2);
  return TAGS.find((name) => name.toLowerCase() === written) ?? TAGS.find(isNear);
}

function startsLine(text: string, tag: Tag): boolean {
  return /(?:^|\n)[\s/*]*$/.test(text.slice(0, tag.start));
}

/** Prose that mentions a tag, and a decorator that was commented out, are not attempts at a marker. */
function attemptsIn(text: string, counts: boolean): { tag: Tag; meant: string }[] {
  return tagsIn(text).flatMap((tag) => {
    const meant = meantBy(tag);
    const isExact = meant?.toLowerCase() === tagName(tag);
    return meant && ((counts && isExact) || (startsLine(text, tag) && !tag.text.startsWith("(")))
      ? [{ tag, meant }]
      : [];
  });
}

function wordsProblem(
  services: Services,
  text: string,
  entity: Entity | undefined,
  on: "entity" | "field" | "variable",
): BadMarker | undefined {
  const { marker, problem } = parseMarker(text);
  if (problem) return { kind: "grammar", problem };
  const words = {
    readonly: marker.readonly,
    deletable: marker.deletable,
    except: marker.except.length > 0,
    when: marker.when !== undefined && on === "variable",
  };
  const word = on === "entity" ? undefined : Object.entries(words).find(([, isUsed]) => isUsed)?.[0];
  if (word !== undefined && on !== "entity") return { kind: "wrongWord", word, on };
  const field = entity && firstMissingField(services.project, entity, marker);
  if (field) return { kind: "missingField", field };
  const value = entity && firstImpossibleValue(services.project, entity, marker);
  return value && { kind: "impossibleValue", field: value };
}

function ownerOfField({ catalog }: Services, node: ts.Node): Entity | undefined {
  if (ts.isObjectLiteralElement(node) && ts.isObjectLiteralExpression(node.parent)) {
    return catalog.models().find(({ fields }) => fields.some(({ declaration }) => declaration === node));
  }
  const isAssigned = isAssignment(node) && isAccess(node.left) && isThis(node.left.expression);
  const holder = isAssigned
    ? thisContainer(node)?.parent
    : isParameterProperty(node)
      ? node.parent.parent
      : node.parent;
  const entity =
    holder && catalog.ofDeclaration((ts.isTypeLiteralNode(holder) ? aliasAround(holder) : undefined) ?? holder);
  return entity?.fields.some(({ name, policy }) => name === nameOf(node) && policy) &&
    !isFunction(node) === !ts.isAccessor(node)
    ? entity
    : undefined;
}

function isVariable(node: ts.Node): boolean {
  const isExported =
    ts.isExportAssignment(node) || (isAssignment(node) && isAccess(node.left) && !isThis(node.left.expression));
  const isNamed =
    (ts.isVariableDeclaration(node) || (ts.isParameter(node) && !node.modifiers)) && ts.isIdentifier(node.name);
  return isExported || isNamed || (ts.isPropertyDeclaration(node) && isStatic(node));
}

function problemOn(services: Services, meant: string, tag: Tag, subject: ts.Node | undefined): BadMarker | undefined {
  const misplaced: BadMarker = { kind: "misplaced", tag: meant };
  if (!subject) return misplaced;
  if (meant === "mutable") return isVariable(subject) ? undefined : misplaced;
  const value = initializerOf(subject);
  const isCode = ts.isFunctionLike(subject) && !ts.isAccessor(subject);
  if (meant === "escapeHatch")
    return isCode || isVariable(subject) || ts.isPropertySignature(subject) || (value && isFunction(unwrap(value)))
      ? undefined
      : misplaced;
  const entity = services.catalog.ofDeclaration(subject);
  if (entity ?? isTypeDeclaration(subject)) return wordsProblem(services, tag.text, entity, "entity");
  if (isVariable(subject))
    return value && isFunction(unwrap(value)) ? misplaced : wordsProblem(services, tag.text, undefined, "variable");
  const owner = isCode ? undefined : ownerOfField(services, subject);
  return owner ? wordsProblem(services, tag.text, owner, "field") : misplaced;
}

function inComment(services: Services, file: ts.SourceFile, comment: Comment): PlacedProblem[] {
  const text = file.text.slice(comment.start, comment.end);
  return attemptsIn(text, isDocComment(text)).flatMap(({ tag, meant }) => {
    let problem: BadMarker | undefined;
    if (tagName(tag) !== meant.toLowerCase()) problem = { kind: "misspelt", tag: tag.name, meant };
    else if (!isDocComment(text)) problem = { kind: "notDocComment", tag: meant };
    else problem = problemOn(services, meant, tag, subjectsOf(file, comment)[0]);
    const end = problem?.kind === "misspelt" ? tag.start + tag.name.length + 1 : tag.end;
    return problem ? [{ problem, start: comment.start + tag.start, end: comment.start + end }] : [];
  });
}

function inSchemaComment(services: Services, { text, isAttached, model, field }: SchemaComment): BadMarker[] {
  return attemptsIn(text, isAttached).flatMap(({ tag, meant }): BadMarker | [] => {
    if (tagName(tag) !== meant.toLowerCase()) return { kind: "misspelt", tag: tag.name, meant };
    if (model === undefined || meant !== "immutable") return { kind: "misplaced", tag: meant };
    if (!isAttached) return { kind: "detached" };
    return (
      wordsProblem(services, tag.text, services.catalog.ofName(model), field === undefined ? "entity" : "field") ?? []
    );
  });
}

/** A marker in the `entities` setting is checked where its type is declared. */
function inSettings(services: Services, file: ts.SourceFile): PlacedProblem[] {
  return entityKeys(services.settings).flatMap((key) => {
    const { name, field, text } = key;
    const declaration =
      file.text.includes(name) && isInFileOf(key, [file.fileName])
        ? findAll(file, isTypeDeclaration).find((each) => nameOf(each) === name)
        : undefined;
    const entity = declaration && services.catalog.ofDeclaration(declaration);
    if (!declaration?.name || !entity) return [];
    const { types } = services.project;
    const members = types.members(types.at(declaration.name)).map((member) => member.name);
    const isMissing =
      field !== undefined && members.length > 0 && !members.includes(field) && !entity.field(field)?.declaration;
    // The setting is about the namesake that has the field.
    if (isMissing && services.catalog.hasNamesakeWith(name, field)) return [];
    const problem = isMissing
      ? ({ kind: "missingField", field: missingField(field, name, members) } as const)
      : wordsProblem(services, withoutTag(text || ""), entity, field === undefined ? "entity" : "field");
    return problem
      ? [
          {
            problem,
            start: declaration.name.getStart(),
            end: declaration.name.end,
            place: { setting: "entities" } as const,
          },
        ]
      : [];
  });
}

export function badMarkersIn(services: Services, file: ts.SourceFile, comments: readonly Comment[]): PlacedProblem[] {
  if (services.libraries.adapters.some((adapter) => adapter.isGenerated?.(file, services.project)))
    return inSettings(services, file);
  const anchored = services.libraries.adapters.flatMap(
    (adapter) => adapter.schemaCommentsAt?.(file, services.project) ?? [],
  );
  const inSchemas = anchored.flatMap(({ anchor, comments: foreign }) =>
    foreign.flatMap((comment) =>
      inSchemaComment(services, comment).map((problem) => ({
        problem,
        start: anchor.getStart(),
        end: anchor.end,
        place: comment.place,
      })),
    ),
  );
  return [
    ...comments.flatMap((comment) => inComment(services, file, comment)),
    ...inSchemas,
    ...inSettings(services, file),
  ];
}
