import ts from "typescript";
import { Catalog } from "../entities/catalog";
import { packageOf } from "../program/libraries";
import { addTo } from "../program/memo";
import type { Project } from "../program/project";
import { type Call, calledName, type FunctionNode, nameOf } from "../program/syntax";
import { CallSite } from "../reading/call-site";
import type { Context } from "../reading/context";
import type { Settings } from "../settings/settings";
import type { Adapter, NewRecord, Reading } from "./adapter";
import { ADAPTERS } from "./adapters";
import { Entities } from "./entities";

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
    // Finding the library may follow arguments too, which says nothing about what the reading needs.
    const probe = new CallSite({ ...context, needs: { argument: false, typeArgument: false } }, call);
    const named = this.byName.get(probe.name) ?? [];
    for (const adapter of this.adapters) {
      const readers = [
        named.includes(adapter) && adapter.calls[probe.name],
        adapter.unnamed?.mayMatch(call, probe.name) && adapter.unnamed.read,
      ];
      if (!readers.some(Boolean) || !(adapter.owns?.(probe) ?? probe.isFrom(adapter.packages))) continue;
      for (const reader of readers) {
        const reading = reader ? reader(new CallSite(context, call), this.entities) : undefined;
        if (reading) return reading;
      }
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
        this.adapters.some(
          ({ packages, migrationTypes }) =>
            packages.includes(packageOf(declaration) ?? "") && migrationTypes?.includes(nameOf(declaration) ?? ""),
        ),
      );
  }
}
