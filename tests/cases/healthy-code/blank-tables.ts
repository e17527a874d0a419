// A table whose entries all start unset is a store, and a value of one class is no instance of another.
const DETECTED: Record<"mail" | "files", boolean | undefined> = { mail: undefined, files: undefined };
const ENABLED: Record<"mail" | "files", boolean | undefined> = { mail: true, files: undefined };

export function detect(feature: "mail" | "files") {
  DETECTED[feature] = true;
  ENABLED[feature] = true; // expect: no-constant-mutation
}

class Cursor {
  at = 0;
  next() {
    return this.at++;
  }
}
class Column {
  name = "";
}
const widthOf = (source: unknown) => (source instanceof Cursor ? source.next() : 0);

export const widths = (columns: readonly (string | Column)[]) => columns.map((column) => widthOf(column));
