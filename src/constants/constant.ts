import type ts from "typescript";

export interface Constant {
  readonly declaration: ts.Node;
  readonly name: string;
  /** A `pattern` is a global or sticky RegExp that is none of the other three. */
  readonly kind: "declared" | "named" | "other" | "pattern";
  /** What makes a declared constant one. */
  readonly declaredBy?: "marker" | "freeze" | "asConst" | "readonlyType";
  /** The marker's reason. */
  readonly reason?: string;
  /** A parameter, local, field or result. It is protected only as deep as its type says, unless it is marked. */
  readonly isLocal?: boolean;
}
