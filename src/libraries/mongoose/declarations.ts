// Where a schema or a model is kept, and which types are said to describe its documents.
import ts from "typescript";
import { declaredAs } from "../../program/packages";
import type { Project } from "../../program/project";
import { branchesOf, type Call, isAssignment, isWrapper, nameOf } from "../../syntax/nodes";
import { rowDeclarations } from "../row-types";

export const MONGOOSE = ["mongoose"];

const DERIVES_FROM_SCHEMA = /^(?:InferSchemaType|InferRawDocType\w*|HydratedDocumentFromSchema)$/;

/** The expression together with the casts, the `models.X ||` and the `.index(…)` calls around it. */
function outermost(call: Call): ts.Node {
  let outer: ts.Node = call;
  for (;;) {
    const { parent } = outer;
    const isBranch = !isAssignment(parent) && branchesOf(parent as ts.Expression)?.includes(outer as ts.Expression);
    const isChained =
      ts.isPropertyAccessExpression(parent) &&
      ts.isCallExpression(parent.parent) &&
      /^(?:index|plugin|set|add|pre|post|method|static)$/.test(parent.name.text);
    if (!isWrapper(parent) && !isBranch && !isChained) return outer;
    outer = isChained ? parent.parent : parent;
  }
}

/** The variable, field, export or statement that takes the call's result, and may carry a marker. */
export function holdersOf({ resolver }: Project, call: Call): ts.Node[] {
  const { parent } = outermost(call);
  if (isAssignment(parent)) return [parent, resolver.referent(parent.left).declaration ?? []].flat();
  const isHolder =
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isExportAssignment(parent) ||
    ts.isExpressionStatement(parent);
  return isHolder ? [parent] : [];
}

/** `Model` for `Model<T>`, `mongoose.Model<T>` and `import("mongoose").Model<T>`. */
function referenceName(type: ts.TypeNode): string | undefined {
  const name = ts.isTypeReferenceNode(type) ? type.typeName : ts.isImportTypeNode(type) ? type.qualifier : undefined;
  return name && (ts.isIdentifier(name) ? name : name.right).text;
}

/** The `T` of each `Model<T>` or `Schema<T>` in an annotation. */
export function documentTypesIn(annotation: ts.TypeNode | undefined, generic: RegExp): ts.TypeNode[] {
  if (!annotation) return [];
  if (ts.isParenthesizedTypeNode(annotation)) return documentTypesIn(annotation.type, generic);
  if (ts.isUnionTypeNode(annotation) || ts.isIntersectionTypeNode(annotation))
    return annotation.types.flatMap((part) => documentTypesIn(part, generic));
  const { typeArguments = [] } = annotation as ts.NodeWithTypeArguments;
  return generic.test(referenceName(annotation) ?? "") ? typeArguments.slice(0, 1) : [];
}

export function declarationsOfTypes({ types }: Project, written: readonly ts.TypeNode[]): ts.Node[] {
  return written.flatMap((each) => rowDeclarations(types, MONGOOSE, types.at(each), each));
}

/** The document type, from the call's type argument or from the annotations and casts around it. */
export function documentTypesOf(project: Project, call: Call): ts.Node[] {
  const around: ts.Node[] = [];
  for (let node: ts.Node = call; node !== outermost(call).parent; node = node.parent) around.push(node.parent);
  const annotated = around.flatMap((node) =>
    documentTypesIn((node as Partial<ts.AsExpression>).type, /^(?:Model|Schema)$/),
  );
  const spelled = declarationsOfTypes(project, [...(call.typeArguments?.slice(0, 1) ?? []), ...annotated]);
  if (spelled.length > 0) return spelled;
  // An alias or an interface of `Model<T>`.
  const { types } = project;
  return around
    .flatMap((node) => (node as Partial<ts.AsExpression>).type ?? [])
    .flatMap((annotation) => types.argumentsFor(types.at(annotation), declaredAs(MONGOOSE, "Model"))?.[0] ?? [])
    .flatMap((row) => rowDeclarations(types, MONGOOSE, row));
}

/** `type Message = InferSchemaType<typeof messageSchema>`, beside the schema. */
export function inferredTypesOf(holder: ts.Node): ts.Node[] {
  const query = `typeof ${nameOf(holder) ?? ""}`;
  return holder
    .getSourceFile()
    .statements.filter(ts.isTypeAliasDeclaration)
    .filter(({ type }) => documentTypesIn(type, DERIVES_FROM_SCHEMA).some((given) => given.getText() === query));
}
