import type { Entity } from "../entities/entity";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { isString, itemsOf } from "../evaluate/structure";
import type { Inputs } from "../interpreter/calls";
import { union, unionOf, type Value } from "../interpreter/heap";
import { ANY_KEY } from "../interpreter/keys";
import { read } from "../interpreter/properties";
import { entitiesOf } from "../records/identity";
import { type Waiver, withWaiver } from "../records/waivers";
import { argumentsOf, type Call, receiverOf } from "../syntax/nodes";
import { isModuleLevel } from "../syntax/scope";
import type { HatchesExecution, HatchFinding } from "./domain";

function windowOf(exec: HatchesExecution, call: Call, { args, receiver }: Inputs): Waiver {
  const operand = (node: Operand["written"]): Operand => new Operand(contextOf(exec.project), node);
  const modelsIn = (subject: Operand): Entity[] =>
    itemsOf(subject).flatMap((item) =>
      exec.env.libraries.entities
        .ofModel(item)
        .filter((entity) => entity.isProtected || entity.model !== undefined || !isString(item)),
    );
  const subjects = argumentsOf(call).flatMap((node, index) =>
    args[index]?.some(({ origin }) => origin === "function") ? [] : [{ node, value: args[index] ?? [] }],
  );
  exec.demand([...receiver, ...subjects.flatMap(({ value }) => value)]);
  const given = unionOf(subjects, ({ node, value }) => (isString(operand(node)) ? [] : value));
  const records = union(given, read(exec, given, ANY_KEY));
  const models = [...subjects.map(({ node }) => node), receiverOf(call)].flatMap((node) => modelsIn(operand(node)));
  return {
    records: union(
      records,
      receiver.filter(
        (object) =>
          entitiesOf(exec, object).length > 0 || (object.root.origin === "view" && !isModuleLevel(object.root.node)),
      ),
    ),
    models,
  };
}

/** Runs the call with its window open, if it is a hatch. */
export function withWindow(exec: HatchesExecution, call: Call, inputs: Inputs, step: () => Value): Value {
  const { hatches } = exec.env;
  const name = hatches.calledBy(call);
  if (name === undefined) return step();
  const window = windowOf(exec, call, inputs);
  const entities = [...window.models, ...window.records.flatMap((record) => entitiesOf(exec, record))];
  if (!hatches.isInsideHatch(call))
    exec.report<HatchFinding>({ kind: "hatch", site: call, form: "call", name, entities: [...new Set(entities)] });
  return withWaiver(exec, window, step);
}
