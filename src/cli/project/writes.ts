// Every write in the project, and which entities those that are not pinned down could reach.
import ts from "typescript";
import { allowanceFor } from "../../engine/allowances";
import type { Allowance } from "../../engine/findings";
import { sqlName, UNKNOWN_TABLE } from "../../entities/entity";
import type { Operation } from "../../entities/judge";
import { stepsOf } from "../../interpreter/mutations";
import type { Fields } from "../../policy/fields";
import { functionName, usesIn } from "../../program/call-search";
import type { Project } from "../../program/project";
import type { WriteFinding } from "../../records/findings";
import { memo } from "../../support/memo";
import { contains, isAccess, keyOf } from "../../syntax/nodes";
import { unitOf } from "../../syntax/units";
import type { Terminal } from "../terminal";
import type { ProjectFile } from "./load";
import type { Subject, Subjects } from "./subjects";

/** What cannot be read of a write. */
export type Unknown = "sql" | "table" | "entity" | "payload" | "gaveUp";

export interface ProjectWrite {
  readonly at: ProjectFile;
  readonly finding: WriteFinding;
  /** Absent where it cannot be told. */
  readonly subject: Subject | undefined;
  /** SQL that cannot be read may do any of them. */
  readonly operations: readonly Operation[];
  readonly fields: Fields;
  /** For a change in memory whose entity cannot be told: the fields that the record is known to have. */
  readonly shape: readonly string[];
  readonly unknown: Unknown | undefined;
  readonly allowedBy: Allowance | undefined;
  /** It stands in a wrapper whose calls were found, and what it leaves open is a write of its own at each. */
  readonly isLeftToCallers: boolean;
}

/** The same in every program that holds the file. */
export function nodeKey(node: ts.Node): string {
  return `${node.getSourceFile().fileName}:${node.pos}:${node.end}`;
}

/** From the finding's site down to the assignment or library call itself. */
export function callsOnWay({ trace, node }: WriteFinding): ts.Node[] {
  return [...stepsOf(trace).map(({ call }) => call), node];
}

function isCalledIn({ source, analysis }: ProjectFile, name: string, fn: ts.Node): boolean {
  return usesIn(analysis.services.project.resolver, source, name).some(
    ({ call, isCallback, targets }) =>
      call !== undefined && !isCallback && !contains(fn, call) && targets.some((each) => nodeKey(each) === nodeKey(fn)),
  );
}

function callersTest(files: readonly ProjectFile[], findings: readonly WriteFinding[]): (of: WriteFinding) => boolean {
  const passedThrough = new Set(
    findings.flatMap(({ node, trace }) => (trace ? `${nodeKey(node)} ${nodeKey(trace.next?.call ?? node)}` : [])),
  );
  const isCalled = memo((fn: ts.Node) => {
    const name = functionName(fn);
    return name !== undefined && files.some((file) => isCalledIn(file, name, fn));
  });
  // A caller that hands over a SELECT leaves no write to show for it.
  return ({ isDeferred, isRawSql, node, site }) =>
    isDeferred === true &&
    (passedThrough.has(`${nodeKey(node)} ${nodeKey(site)}`) || (isRawSql === true && isCalled(unitOf(site))));
}

function unknownOf({ entity, isRawSql, operation, gaveUp }: WriteFinding, fields: Fields): Unknown | undefined {
  if (gaveUp) return "gaveUp";
  if (!entity) return isRawSql ? "sql" : "entity";
  if (entity === UNKNOWN_TABLE) return "table";
  return operation === "update" && fields.rest === "unknown" ? "payload" : undefined;
}

/** The data that the changed object's type requires, or for a list, the field that holds it. */
function shapeOf({ types }: Project, { mutation }: WriteFinding): string[] {
  const target = mutation?.isInside ? undefined : mutation?.target;
  if (!target || !mutation) return [];
  if (!mutation.access) return (mutation.method && isAccess(target) && [keyOf(target) ?? []].flat()) || [];
  const [type, other] = types.alternatives(types.at(target));
  const members = type && !other && !type.getNumberIndexType() ? types.members(type) : [];
  return members.flatMap(({ name, flags }) => (flags & (ts.SymbolFlags.Optional | ts.SymbolFlags.Method) ? [] : name));
}

export function writesIn(files: readonly ProjectFile[], subjects: Subjects, terminal: Terminal): ProjectWrite[] {
  const found = files.flatMap((at, index) => {
    terminal.progress(`Finding writes in file ${index + 1} of ${files.length}`);
    return at.analysis.findingsIn(at.source).flatMap((finding) => (finding.kind === "write" ? { at, finding } : []));
  });
  const hasCallers = callersTest(
    files,
    found.map(({ finding }) => finding),
  );
  return found.map(({ at, finding }): ProjectWrite => {
    const { entity, operation } = finding;
    const isLeftToCallers = hasCallers(finding);
    const fields: Fields =
      isLeftToCallers && finding.fields.rest === "unknown" ? { ...finding.fields, rest: "none" } : finding.fields;
    const unknown = unknownOf(finding, fields);
    return {
      at,
      finding,
      subject: entity && entity !== UNKNOWN_TABLE ? subjects.of(entity) : undefined,
      operations:
        unknown === "sql" || (!entity && finding.gaveUp && !finding.mutation)
          ? ["insert", "update", "delete"]
          : [operation],
      fields,
      shape: entity ? [] : shapeOf(at.analysis.services.project, finding),
      unknown,
      allowedBy: allowanceFor(at.analysis.services, at.globRoot, finding),
      isLeftToCallers,
    };
  });
}

/** Whether a write that does not name this subject could land on its rows all the same. */
export function couldReach(subjects: Subjects, write: ProjectWrite, subject: Subject): boolean {
  const { entity } = subject;
  const { subject: named, finding, fields, unknown } = write;
  // Code that was not followed may also write in memory, to a type that has no table.
  const isBlind = finding.gaveUp !== undefined && !named;
  if (!isBlind && (entity.table === undefined || named === subject || write.isLeftToCallers || finding.mutation))
    return false;
  if (!named) {
    const names = [...fields.names, ...write.shape];
    const hasColumns = !entity.listsAllFields || names.every((name) => entity.field(name));
    return hasColumns && (unknown !== "entity" || subject.place !== undefined);
  }
  const { table } = named.entity;
  if (table !== undefined && sqlName(table) !== sqlName(entity.table ?? "")) return false;
  const lineage = subjects.lineage(subject);
  if (lineage.includes(named)) return true;
  // Classes that share a table by inheritance keep to their own rows. Another model of the table does not.
  return table !== undefined && !subjects.lineage(named).some((each) => each.entity.isRow && lineage.includes(each));
}
