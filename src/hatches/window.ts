import type { Entity } from "../entities/entity";
import type { Inputs } from "../interpreter/calls";
import { ANY_KEY, type HeapObject, union, unionOf, type Value } from "../interpreter/heap";
import { read } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import { argumentsOf, type Call, receiverOf } from "../syntax/nodes";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { isString, itemsOf } from "../evaluate/structure";
import { entitiesOf } from "../records/identity";

/** What a hatch allows writes to while its callback runs. One that names nothing allows them all. */
export interface Window {
  readonly records: Value;
  readonly models: readonly Entity[];
}

function windowOf(run: Run, call: Call, { args, receiver }: Inputs): Window {
  const operand = (node: Operand["written"]): Operand => new Operand(contextOf(run.flow.project), node);
  const modelsIn = (subject: Operand): Entity[] =>
    itemsOf(subject).flatMap((item) =>
      run.flow.orms.entities
        .ofModel(item)
        .filter((entity) => entity.isProtected || entity.model !== undefined || !isString(item)),
    );
  const subjects = argumentsOf(call).flatMap((node, index) =>
    args[index]?.some(({ origin }) => origin === "function") ? [] : [{ node, value: args[index] ?? [] }],
  );
  const given = unionOf(subjects, ({ node, value }) => (isString(operand(node)) ? [] : value));
  const records = union(given, read(run, given, ANY_KEY));
  const models = [...subjects.map(({ node }) => node), receiverOf(call)].flatMap((node) => modelsIn(operand(node)));
  return {
    records: union(
      records,
      receiver.filter((object) => entitiesOf(run, object).length > 0 || object.root.constant?.isLocal === true),
    ),
    models,
  };
}

/** Runs the call with its window open, if it is a hatch. */
export function withWindow(run: Run, call: Call, inputs: Inputs, step: () => Value): Value {
  const { hatches } = run.flow;
  const name = hatches.calledBy(call);
  if (name === undefined) return step();
  const window = windowOf(run, call, inputs);
  const entities = [...window.models, ...window.records.flatMap((record) => entitiesOf(run, record))];
  if (!hatches.isInsideHatch(call))
    run.findings.push({ kind: "hatch", site: call, form: "call", name, entities: [...new Set(entities)] });
  run.windows.push(window);
  const result = step();
  run.windows.pop();
  return result;
}

export function isCovered(run: Run, target: HeapObject | undefined, entities: readonly Entity[]): boolean {
  return run.windows.some(({ records, models }) => {
    if (records.length + models.length === 0) return true;
    for (let object = target; object; object = object.holder) if (records.includes(object)) return true;
    return entities.some((entity) => models.some((model) => entity.is(model)));
  });
}
