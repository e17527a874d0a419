import ts from "typescript";
import { Catalog } from "../entities/catalog";
import { CallSite, namesCalledBy } from "../evaluate/call-site";
import type { Context } from "../evaluate/context";
import type { Settings } from "../policy/settings";
import { declaredAs } from "../program/packages";
import type { Project } from "../program/project";
import type { DeclaredKey } from "../sql/foreign-keys";
import { addTo } from "../support/memo";
import type { Call, FunctionNode } from "../syntax/nodes";
import type { Adapter, NewRecord, Reading, Write } from "./adapter";
import { ADAPTERS } from "./adapters";
import { Entities } from "./entities";
import { withKeyedRecord } from "./keyed-record";

/** The one that does most comes first. */
const ROLES = ["changesArgument", "writes", "loads"] as const;
type Role = (typeof ROLES)[number];

/** The adapters of the libraries that one program uses. */
export class Libraries {
  readonly adapters: readonly Adapter[];
  readonly entities: Entities;
  private readonly byName = new Map<string, Adapter[]>();

  constructor(
    private readonly project: Project,
    settings: Settings,
    /** Stands for the settings and for the schema files. */
    name: string,
    declaredKeys: () => readonly DeclaredKey[],
  ) {
    this.adapters = ADAPTERS.filter(
      (adapter) => adapter.isUsedIn?.(project) ?? adapter.packages.some((name) => project.packages.has(name)),
    );
    this.entities = new Entities(new Catalog(project, settings, this.adapters, name, declaredKeys));
    for (const adapter of this.adapters)
      for (const method of Object.keys(adapter.calls)) addTo(this.byName, method, adapter);
  }

  get names(): string[] {
    return this.adapters.flatMap(({ packages }) => packages);
  }

  /** The most that the call can do if it is a library's, by syntax alone. */
  roleOf(call: Call): Role | undefined {
    if (this.adapters.length === 0) return undefined;
    const roles = namesCalledBy(this.project, call).map((name) => this.roleAs(name, call));
    return ROLES.find((role) => roles.includes(role));
  }

  private roleAs(name: string, call: Call): Role | undefined {
    const named = this.byName.get(name) ?? [];
    if (named.some(({ changesArgument }) => changesArgument?.includes(name))) return "changesArgument";
    if (named.some(({ loads }) => !loads?.includes(name))) return "writes";
    if (!this.adapters.some(({ unnamed }) => unnamed?.mayMatch(call, name)))
      return named.length > 0 ? "loads" : undefined;
    return ts.isNewExpression(call) ? "loads" : "writes";
  }

  read(context: Context, call: Call): Reading | undefined {
    const inner: Context = { ...context, knownText: (operand) => this.entities.tableNamesIn(operand) };
    const readings = namesCalledBy(this.project, call).flatMap(
      (name) => this.readAs(new CallSite(inner, call, false, name)) ?? [],
    );
    return readings.length > 1
      ? { ...readings[0], writes: readings.flatMap(({ writes = [] }) => writes) }
      : readings[0];
  }

  private readAs(site: CallSite): Reading | undefined {
    const reading = this.byAdapter(site);
    const keyed = (write: Write): Write => withKeyedRecord(write, site, this.entities, (load) => this.byAdapter(load));
    return reading?.writes ? { ...reading, writes: reading.writes.map(keyed) } : reading;
  }

  private byAdapter(site: CallSite): Reading | undefined {
    const { context, node, name } = site;
    // Finding the library may follow arguments too, which says nothing about what the reading needs.
    const probe = new CallSite({ ...context, needs: { argument: false, typeArgument: false } }, node, false, name);
    const named = this.byName.get(name) ?? [];
    for (const adapter of this.adapters) {
      const byName = named.includes(adapter) ? adapter.calls[name] : undefined;
      const byShape = adapter.unnamed?.mayMatch(node, name) ? adapter.unnamed.read : undefined;
      if (!(byName ?? byShape) || !(adapter.owns?.(probe, this.entities) ?? probe.isFrom(adapter.packages))) continue;
      const reading = byName?.(site, this.entities) ?? byShape?.(site, this.entities);
      if (reading) return reading;
    }
    return undefined;
  }

  newRecordIn(fn: FunctionNode): NewRecord | undefined {
    return this.adapters.map((adapter) => adapter.newRecordIn?.(fn, this.project)).find(Boolean);
  }

  isMigrationClass(node: ts.ClassLikeDeclaration): boolean {
    const ancestors = this.project.resolver.lineage(node).filter(ts.isClassLike);
    const heritage = ancestors.flatMap(({ heritageClauses = [] }) =>
      [...heritageClauses].flatMap(({ types }) => types),
    );
    return heritage
      .flatMap(({ expression }) => this.project.types.declarationsAt(expression))
      .some((declaration) =>
        this.adapters.some(({ packages, migrationTypes = [] }) => declaredAs(packages, ...migrationTypes)(declaration)),
      );
  }
}
