import type ts from "typescript";
import { addTo } from "../support/memo";
import { sqlName } from "./entity";
import type { Model, Relation } from "./model";

export interface ModelIndex {
  readonly models: readonly Model[];
  readonly byDeclaration: Map<ts.Node, Model[]>;
  /** By SQL name. */
  readonly byTable: Map<string, Model[]>;
  readonly byName: Map<string, Model[]>;
  /** The model of this name that shares the longest path with the relation's own. */
  nearest(name: string, relation: Relation): Model | undefined;
}

function pathOf(model: Model | undefined): string[] {
  return model?.declarations[0]?.getSourceFile().fileName.split("/") ?? [];
}

function sharedLength(a: readonly string[], b: readonly string[]): number {
  const differing = a.findIndex((part, at) => part !== b[at]);
  return differing < 0 ? a.length : differing;
}

export function indexModels(models: readonly Model[]): ModelIndex {
  const nearest = (name: string, relation: Relation): Model | undefined => {
    const namesakes = index.byName.get(name) ?? [];
    if (namesakes.length < 2) return namesakes[0];
    const home = pathOf(models.find(({ fields }) => fields.some((field) => field.relation === relation)));
    return namesakes.reduce((a, b) => (sharedLength(home, pathOf(b)) > sharedLength(home, pathOf(a)) ? b : a));
  };
  const index: ModelIndex = { models, byDeclaration: new Map(), byTable: new Map(), byName: new Map(), nearest };
  for (const model of models) {
    for (const declaration of model.declarations) addTo(index.byDeclaration, declaration, model);
    if (model.table !== undefined) addTo(index.byTable, sqlName(model.table), model);
    addTo(index.byName, model.name, model);
  }
  return index;
}
