import type ts from "typescript";
import { addTo } from "../support/memo";
import { sqlName } from "./entity";
import type { Model } from "./model";

export interface ModelIndex {
  readonly models: readonly Model[];
  readonly byDeclaration: Map<ts.Node, Model[]>;
  /** By SQL name. */
  readonly byTable: Map<string, Model[]>;
  readonly byName: Map<string, Model[]>;
}

export function indexModels(models: readonly Model[]): ModelIndex {
  const index: ModelIndex = { models, byDeclaration: new Map(), byTable: new Map(), byName: new Map() };
  for (const model of models) {
    for (const declaration of model.declarations) addTo(index.byDeclaration, declaration, model);
    if (model.table !== undefined) addTo(index.byTable, sqlName(model.table), model);
    addTo(index.byName, model.name, model);
  }
  return index;
}
