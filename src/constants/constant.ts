import type ts from "typescript";
import type { Loan } from "../libraries/frameworks/loans";

export interface Constant {
  readonly declaration: ts.Node;
  readonly name: string;
  /** An `other` one counts only if it starts with data in it. Of a `pattern`, only a RegExp's position counts. */
  readonly kind: "declared" | "named" | "other" | "pattern" | "borrowed";
  /** What makes a declared constant one. */
  readonly declaredBy?: "marker" | "freeze" | "asConst" | "readonlyType" | "json";
  /** Set where a library has lent it. It may have a readonly type besides. */
  readonly loan?: Loan;
  /** The marker's reason. */
  readonly reason?: string;
  /** A parameter, local, field or result. It is protected only as deep as its type says, unless it is marked. */
  readonly isLocal?: boolean;
}
