import ts from "typescript";
import type { Entity } from "../../entities/entity";
import type { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import {
  entriesOf,
  fieldsNamedBy,
  fieldsOf,
  fieldsOfEither,
  isString,
  itemsOf,
  propertyOf,
} from "../../evaluate/structure";
import { type Fields, withoutFields } from "../../policy/fields";
import { referencesTo } from "../../syntax/scope";
import type { Adapter, CallReader, Reading, Result, Write } from "../adapter";
import type { Entities } from "../entities";
import { insertedState } from "../inserted-state";
import { fieldAt } from "../results";
import { parametersIn, statementTexts } from "../sql-text";
import { deletes, inferredConflict, inserts, restores, updates, upserts } from "../writes";
import { SEQUELIZE } from "./definitions";
import { on } from "./dispatch";
import { filterOf, whereIn } from "./filters";
import { newRecordIn } from "./hooks";
import { byAssociationName, isMixin, mixins } from "./mixins";
import { behindType, schemaOf } from "./models";
import { isModel, isOnUntyped, modelEntities } from "./receivers";

const isSet = (options: Operand, key: string): boolean => propertyOf(options, key).literal() === true;

/** The `fields` option cuts a payload down. */
function limited(fields: Fields, options: Operand): Fields {
  const list = propertyOf(options, "fields");
  const allowed = list.node && fieldsNamedBy(list);
  if (allowed?.rest !== "none") return fields;
  const names = allowed.names.filter((name) => fields.rest !== "none" || fields.names.includes(name));
  return { ...fields, names, rest: "none" };
}

function deletion(entities: readonly Entity[], options: Operand, details: Partial<Write>): Write[] {
  const isSoft = ({ fields }: Entity): boolean =>
    fields.some(({ softDelete }) => softDelete) && !isSet(options, "force");
  return deletes(entities, { ...details, soft: entities.length > 0 && entities.every(isSoft) });
}

/** With `include`, the related rows in the payload are inserted too. */
function insertion(
  lookup: Entities,
  entities: readonly Entity[],
  data: Operand,
  options: Operand,
  route: Write["route"],
): Write[] {
  const given = propertyOf(options, "include").node ? itemsOf(data).flatMap((item) => entriesOf(item)) : [];
  const nested = entities.flatMap((owner) =>
    given.flatMap(({ name = "" }) => {
      const field = owner.field(name);
      const target = field?.relation && !field.stored ? lookup.catalog.targetOf(field.relation) : undefined;
      return target ? inserts([target], { route, through: owner }) : [];
    }),
  );
  return [...inserts(entities, { route }), ...nested];
}

const loads = (optionsAt: number, many: boolean): CallReader =>
  on({
    model(entities, call) {
      const options = call.arg(optionsAt);
      return {
        result: isSet(options, "raw") ? { kind: "copy" } : { kind: "stored", entities, where: whereIn(options), many },
      };
    },
  });

function built(entities: readonly Entity[], call: CallSite, many = false): Reading {
  const isStored = propertyOf(call.arg(1), "isNewRecord").literal() === false;
  return { result: isStored ? { kind: "stored", entities, many } : { kind: "new", from: call.arg(0) } };
}

const findsOrCreates = on({
  model: (entities, call) => ({
    writes: inserts(entities, { route: "record" }),
    result: { kind: "stored", entities, where: whereIn(call.arg(0)), many: true },
  }),
});

/** `const [record, isBuilt] = await findOrBuild(…)`, where an `if` then tells the new record from a loaded one. */
function testsIfBuilt({ node }: CallSite): boolean {
  const { name } = ts.findAncestor(node, ts.isVariableDeclaration) ?? {};
  const flag = name && ts.isArrayBindingPattern(name) ? name.elements[1] : undefined;
  const isTested = ({ parent }: ts.Node): boolean =>
    ts.isIfStatement(ts.isPrefixUnaryExpression(parent) ? parent.parent : parent);
  return flag !== undefined && referencesTo(flag).some(isTested);
}

const itself = ({ receiver }: CallSite): Result => ({ kind: "same", as: receiver });

const sets = on({
  record: (_, call) => ({
    changes: [{ target: call.receiver, fields: fieldsOfEither(call.arg(0), call.arg(1)) }],
    result: itself(call),
  }),
});

/** The amounts are no values that the fields get. */
const counted = (fields: Operand): Fields => ({ ...fieldsOfEither(fields), assigned: undefined });

const counts = on({
  model: (entities, call) => updates(entities, counted(call.arg(0)), { where: whereIn(call.arg(1)) }),
  record: (entities, call) => updates(entities, counted(call.arg(0)), { route: "record", record: call.receiver }),
  table: (entities, call) => updates(entities, counted(call.arg(2)), { where: filterOf(call.arg(3)) }),
});

function truncation(entities: readonly Entity[], options: Operand): Write[] {
  return deletion(entities, options, { emptiesReferrers: isSet(options, "cascade") });
}

/** Whether this is `new Payment(values)`, with no constructor of the project's own in between. */
function isConstruction(call: CallSite): boolean {
  return ts.isNewExpression(call.node) && isModel(call.callee) && call.isFrom(SEQUELIZE);
}

export const sequelize: Adapter = {
  packages: SEQUELIZE,
  models: (project) => schemaOf(project).models,
  behindType,
  owns: (call) => call.isFrom(SEQUELIZE) || isMixin(call) || isOnUntyped(call),
  fieldBag: "dataValues",
  loads: "findAll findOne findByPk build bulkBuild findOrBuild toJSON get getDataValue".split(" "),
  calls: {
    findAll: loads(0, true),
    findOne: loads(0, false),
    findByPk: loads(1, false),
    build: on({ model: (entities, call) => built(entities, call) }),
    bulkBuild: on({ model: (entities, call) => built(entities, call, true) }),
    create: on({
      model: (entities, call, lookup) => ({
        writes: insertion(lookup, entities, call.arg(0), call.arg(1), "record"),
        result: { kind: "stored", entities, where: insertedState(entities, call.arg(0)) },
      }),
    }),
    findOrBuild: on({
      model: (entities, call) => ({
        result: testsIfBuilt(call)
          ? { kind: "new" }
          : { kind: "stored", entities, where: whereIn(call.arg(0)), many: true },
      }),
    }),
    findOrCreate: findsOrCreates,
    findCreateFind: findsOrCreates,
    bulkCreate: on({
      model(entities, call, lookup) {
        const overwritten = fieldsNamedBy(propertyOf(call.arg(1), "updateOnDuplicate"));
        const keys = [
          ...entities.flatMap((entity) => entity.keys),
          ...fieldsNamedBy(propertyOf(call.arg(1), "conflictAttributes")).names,
        ];
        const where = insertedState(entities, call.arg(0));
        return {
          writes: [
            ...updates(entities, withoutFields(overwritten, keys)),
            ...insertion(lookup, entities, call.arg(0), call.arg(1), "bypass"),
          ],
          result: { kind: "stored", entities, where, many: true },
        };
      },
    }),
    upsert: on({
      model(entities, call) {
        const [given, conflict] = [fieldsOf(call.arg(0)), propertyOf(call.arg(1), "conflictFields")];
        const keys = conflict.node ? fieldsNamedBy(conflict).names : inferredConflict(entities, given);
        const names = keys.flatMap((key) => [key, ...entities.flatMap((entity) => entity.field(key)?.name ?? [])]);
        return {
          writes: upserts(entities, limited(given, call.arg(1)), names),
          result: { kind: "stored", entities, many: true },
        };
      },
      table: (entities, call) => upserts(entities, fieldsOf(call.arg(2))),
    }),
    set: sets,
    setAttributes: sets,
    setDataValue: sets,
    changed: on({
      record: (_, call) =>
        call.arg(1).literal() === true
          ? { changes: [{ target: call.receiver, fields: fieldsNamedBy(call.arg(0)) }] }
          : undefined,
    }),
    toJSON: on({ record: () => ({ result: { kind: "copy" } }) }),
    get: on({ record: (_, call) => (isString(call.arg(0)) ? fieldAt(call) : { result: { kind: "copy" } }) }),
    getDataValue: on({ record: (_, call) => fieldAt(call) }),
    save: on({ record: (entities, call) => ({ saves: [{ record: call.receiver, entities }], result: itself(call) }) }),
    update: on({
      model: (entities, call) =>
        updates(entities, limited(fieldsOf(call.arg(0)), call.arg(1)), { where: whereIn(call.arg(1)) }),
      record(entities, call) {
        const fields = limited(fieldsOfEither(call.arg(0), call.arg(1)), call.arg(isString(call.arg(0)) ? 2 : 1));
        return { saves: [{ record: call.receiver, entities, fields }], result: itself(call) };
      },
      table: (entities, call) => updates(entities, fieldsOf(call.arg(2)), { where: filterOf(call.arg(3)) }),
    }),
    increment: counts,
    decrement: counts,
    destroy: on({
      model: (entities, call) =>
        isSet(call.arg(0), "truncate")
          ? truncation(entities, call.arg(0))
          : deletion(entities, call.arg(0), { where: whereIn(call.arg(0)) }),
      record: (entities, call) => deletion(entities, call.arg(0), { route: "record", record: call.receiver }),
    }),
    truncate: on({
      model: (entities, call) => truncation(entities, call.arg(0)),
      connection: (entities) => deletes(entities.filter(({ isRow }) => isRow)),
    }),
    restore: on({
      model: (entities, call) => restores(entities, { where: whereIn(call.arg(0)) }),
      record: (entities, call) => restores(entities, { route: "record", record: call.receiver }),
    }),
    $set: byAssociationName,
    $add: byAssociationName,
    $remove: byAssociationName,
    $create: byAssociationName,
    insert: on({ table: (entities) => inserts(entities) }),
    bulkInsert: on({
      table: (entities, call) => upserts(entities, fieldsNamedBy(propertyOf(call.arg(2), "updateOnDuplicate"))),
    }),
    bulkUpdate: on({
      table: (entities, call) => updates(entities, fieldsOf(call.arg(1)), { where: filterOf(call.arg(2)) }),
    }),
    delete: on({ table: (entities, call) => deletes(entities, { where: filterOf(call.arg(2)) }) }),
    bulkDelete: on({
      table: (entities, call) =>
        deletes(
          entities,
          isSet(call.arg(2), "truncate")
            ? { emptiesReferrers: isSet(call.arg(2), "cascade") }
            : { where: filterOf(call.arg(1)) },
        ),
    }),
    query(call) {
      const given = [
        propertyOf(call.arg(1), "replacements"),
        propertyOf(call.arg(1), "bind"),
        propertyOf(call.arg(0), "values"),
      ];
      const values = given.find(({ node }) => node);
      return { sql: { texts: statementTexts(call.arg(0), ["query"]), parameter: values && parametersIn(values) } };
    },
  },
  unnamed: {
    mayMatch: (call, name) =>
      ts.isNewExpression(call) ? Boolean(call.arguments?.length) : mixins.mayMatch(call, name),
    read(call, lookup) {
      if (!ts.isNewExpression(call.node)) return mixins.read(call, lookup);
      return isConstruction(call) ? built(modelEntities(lookup, call.callee), call) : undefined;
    },
  },
  newRecordIn,
};
