// What a call is made on: a model or one of its records, also where the types do not say which.
import ts from "typescript";
import type { Entity } from "../../entities/entity";
import type { Model } from "../../entities/model";
import { CallSite } from "../../evaluate/call-site";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { hasMemberFrom, isUntypedValue } from "../../evaluate/structure";
import { isUntyped } from "../../program/types";
import { initializerOf, isAccess, isCall, isThis, keyOf, receiverOf } from "../../syntax/nodes";
import { bindingRoot } from "../../syntax/scope";
import type { Entities } from "../entities";
import { SEQUELIZE } from "./definitions";
import { schemaOf } from "./models";

const SAME_MODEL = /^(?:scope|unscoped|schema)$/;
const GIVES_RECORDS = /^(?:find(?!AndCount)\w+|create|build|bulkCreate|bulkBuild|upsert)$/;
const SAME_RECORD = /^(?:save|update|reload|set)$/;

/** `Payment` of `db.Payment`, or of `const { Payment } = db`. */
function keyTaken(operand: Operand): string | undefined {
  const { node } = operand;
  if (node && ts.isElementAccessExpression(node)) return operand.at(node.argumentExpression).string();
  if (node && isAccess(node)) return keyOf(node);
  const declaration = node && ts.isIdentifier(node) ? operand.declaration() : undefined;
  if (declaration)
    return ts.isBindingElement(declaration) ? (declaration.propertyName ?? declaration.name).getText() : undefined;
  // An import that leads nowhere: the module fills its exports in a loop.
  return node && ts.isIdentifier(node) ? node.text : undefined;
}

/** The models that a value stands for, by where it came from: a definition, a scope, or a registry of models. */
function modelsBehind(model: Operand, steps = 0): Model[] {
  const { byName, models } = schemaOf(model.context.project);
  return model.find((each) => {
    const { node, context } = each;
    if (!node || exceeds(context, "nesting", steps)) return undefined;
    if (isCall(node)) {
      const call = new CallSite(context, node);
      if (SAME_MODEL.test(call.name)) return modelsBehind(call.receiver, steps + 1);
      if (call.name === "model" && call.isFrom(SEQUELIZE)) return byName.get(call.arg(0).string() ?? "");
      return call.name === "define" ? models.find(({ declarations }) => declarations.includes(node)) : undefined;
    }
    const declaration = each.declaration();
    const declared = declaration && models.find(({ declarations }) => declarations.includes(declaration));
    const named = declared ?? byName.get(keyTaken(each) ?? "");
    const type = named && !declared ? each.type() : undefined;
    return !type || isUntyped(type) || hasMemberFrom(SEQUELIZE, each, "findAll") ? named : undefined;
  });
}

/** The list or tuple that a name is taken from: by `for…of`, by destructuring, or as a callback's parameter. */
function containerOf(item: Operand): ts.Expression | undefined {
  if (item.node && ts.isElementAccessExpression(item.node)) return item.node.expression;
  const declaration = item.declaration();
  if (!declaration) return undefined;
  if (ts.isBindingElement(declaration))
    return ts.isArrayBindingPattern(declaration.parent) ? initializerOf(bindingRoot(declaration)) : undefined;
  const holder = declaration.parent.parent as ts.Node | undefined;
  if (holder && ts.isForOfStatement(holder)) return holder.expression;
  const isFirst = ts.isParameter(declaration) && declaration.parent.parameters[0] === declaration;
  return isFirst && holder && ts.isCallExpression(holder) ? receiverOf(holder) : undefined;
}

/** The models of a record, by the call that gave it. */
function modelsOfResult(record: Operand, steps = 0): Model[] {
  return record.find((each) => {
    const { node, context } = each;
    if (!node || exceeds(context, "nesting", steps)) return undefined;
    if (!isCall(node)) {
      const container = containerOf(each);
      return container && modelsOfResult(each.at(container), steps + 1);
    }
    const call = new CallSite(context, node);
    if (ts.isNewExpression(node)) return modelsBehind(call.callee);
    if (GIVES_RECORDS.test(call.name)) return modelsBehind(call.receiver);
    return SAME_RECORD.test(call.name) ? modelsOfResult(call.receiver, steps + 1) : undefined;
  });
}

export function isModel(operand: Operand): boolean {
  return hasMemberFrom(SEQUELIZE, operand, "findAll") || (isUntypedValue(operand) && isUntypedModel(operand));
}

function isUntypedModel(operand: Operand): boolean {
  return (
    modelsBehind(operand).length > 0 ||
    operand.find((each) => hasMemberFrom(SEQUELIZE, each, "findAll") || undefined).length > 0
  );
}

export function isRecord(operand: Operand): boolean {
  if (!isUntypedValue(operand)) return hasMemberFrom(SEQUELIZE, operand, "isNewRecord");
  return (
    modelsOfResult(operand).length > 0 ||
    operand.find((each) => hasMemberFrom(SEQUELIZE, each, "isNewRecord") || undefined).length > 0
  );
}

/** Whether a call that no type accounts for is made on a model or a record. */
export function isOnUntyped({ receiver }: CallSite): boolean {
  return receiver.exists && isUntypedValue(receiver) && (isModel(receiver) || isRecord(receiver));
}

export function entitiesOfModels({ catalog }: Entities, models: readonly Model[]): Entity[] {
  return models.flatMap(
    ({ declarations: [first], name }) => (first ? catalog.ofDeclaration(first) : catalog.ofName(name)) ?? [],
  );
}

export function modelEntities(lookup: Entities, model: Operand): Entity[] {
  const typed = lookup.ofModel(model);
  if (typed.some(({ isRow }) => isRow)) return typed;
  const traced = entitiesOfModels(lookup, modelsBehind(model));
  if (traced.some(({ isRow }) => isRow)) return traced;
  // In a base class's static method, `this` is whichever subclass the caller names.
  if (model.node && isThis(model.node)) model.context.needs.argument = true;
  return typed.filter(({ isProtected }) => isProtected);
}

export function recordEntities(lookup: Entities, record: Operand): Entity[] {
  const typed = lookup.ofRecord(record);
  const traced = typed.some(({ isRow }) => isRow) ? [] : entitiesOfModels(lookup, modelsOfResult(record));
  return traced.length > 0 ? traced : typed;
}
