import ts from "typescript";
import { Catalog } from "../entities/catalog";
import { declaredAs } from "../program/packages";
import { addTo } from "../support/memo";
import type { Project } from "../program/project";
import { type Call, calledName, type FunctionNode } from "../syntax/nodes";
import { CallSite } from "../evaluate/call-site";
import type { Context } from "../evaluate/context";
import type { Settings } from "../policy/settings";
import type { Adapter, NewRecord, Reading, Write } from "./adapter";
import { ADAPTERS } from "./adapters";
import { Entities } from "./entities";
import { withKeyedRecord } from "./keyed-record";

/** The adapters of the libraries that one program uses. */
export class Orms {
  readonly adapters: readonly Adapter[];
  readonly entities: Entities;
  private readonly byName = new Map<string, Adapter[]>();

  constructor(
    private readonly project: Project,
    settings: Settings,
  ) {
    this.adapters = ADAPTERS.filter(
      (adapter) => adapter.isUsedIn?.(project) ?? adapter.packages.some((name) => project.packages.has(name)),
    );
    this.entities = new Entities(new Catalog(project, settings, this.adapters));
    for (const adapter of this.adapters)
      for (const name of Object.keys(adapter.calls)) addTo(this.byName, name, adapter);
  }

  /** By syntax alone. */
  mayRead(call: Call): boolean {
    if (this.adapters.length === 0) return false;
    const name = calledName(call) ?? "";
    return this.byName.has(name) || this.adapters.some(({ unnamed }) => unnamed?.mayMatch(call, name));
  }

  read(context: Context, call: Call): Reading | undefined {
    const site = new CallSite(context, call);
    const reading = this.byAdapter(site);
    const keyed = (write: Write): Write => withKeyedRecord(write, site, this.entities, (load) => this.byAdapter(load));
    return reading?.writes ? { ...reading, writes: reading.writes.map(keyed) } : reading;
  }

  private byAdapter(site: CallSite): Reading | undefined {
    const { context, node, name } = site;
    // Finding the library may follow arguments too, which says nothing about what the reading needs.
    const probe = new CallSite({ ...context, needs: { argument: false, typeArgument: false } }, node);
    const named = this.byName.get(name) ?? [];
    for (const adapter of this.adapters) {
      const byName = named.includes(adapter) ? adapter.calls[name] : undefined;
      const byShape = adapter.unnamed?.mayMatch(node, name) ? adapter.unnamed.read : undefined;
      if (!(byName ?? byShape) || !(adapter.owns?.(probe) ?? probe.isFrom(adapter.packages))) continue;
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
