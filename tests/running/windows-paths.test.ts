import ts from "typescript";
import { describe, expect, it } from "vitest";
import { isStandardLibrary, packageOfFile } from "../../src/program/packages";
import { isIn, relativePath } from "../../src/policy/paths";
import { DEFAULT_SETTINGS } from "../../src/policy/settings";

// ESLint gives paths with backslashes, and TypeScript with slashes and sometimes another case of drive letter.
describe("Windows paths", () => {
  it.each([
    ["C:\\shop", "C:\\shop\\src\\a.ts"],
    ["C:\\shop", "C:/shop/src/a.ts"],
    ["C:\\Shop\\", "c:/shop/src/a.ts"],
    ["\\\\server\\share\\shop", "//server/share/shop/src/a.ts"],
  ])("from %s to %s is src/a.ts", (root, file) => {
    expect(relativePath(root, file)).toBe("src/a.ts");
  });

  it("match globs below the root only", () => {
    const root = "C:\\test\\migrations\\shop";
    expect(isIn("migrations", DEFAULT_SETTINGS, root, "C:/test/migrations/shop/db/migrations/1.ts")).toBe(true);
    expect(isIn("migrations", DEFAULT_SETTINGS, root, "C:/test/migrations/shop/src/a.ts")).toBe(false);
    expect(isIn("tests", DEFAULT_SETTINGS, root, "C:/test/migrations/shop/src/a.ts")).toBe(false);
  });

  it("do not make a file on another drive a test", () => {
    expect(isIn("tests", DEFAULT_SETTINGS, "C:\\shop", "D:/test/library/a.ts")).toBe(false);
  });

  it.each(["db\\changes\\**", ".\\db\\changes\\", "db\\changes\\*.ts", "db\\**\\*.ts"])(
    "may be written as %s",
    (glob) => {
      const settings = { ...DEFAULT_SETTINGS, migrations: [glob] };
      expect(isIn("migrations", settings, "C:\\shop", "C:/shop/db/changes/1.ts")).toBe(true);
      expect(isIn("migrations", settings, "C:\\shop", "C:/shop/src/1.ts")).toBe(false);
    },
  );

  const file = (name) => ts.createSourceFile(name, "", ts.ScriptTarget.Latest);

  it.each([
    ["C:\\shop\\node_modules\\typeorm\\index.d.ts", "typeorm"],
    ["C:/shop/node_modules/.pnpm/@mikro-orm+core@6.0.0/node_modules/@mikro-orm/core/index.d.ts", "@mikro-orm/core"],
    ["//server/share/shop/node_modules/@types/pg/index.d.ts", "pg"],
    ["C:\\shop\\src\\typeorm\\index.ts", undefined],
  ])("tell the package of %s", (name, expected) => {
    expect(packageOfFile(file(name))).toBe(expected);
  });

  it("tell the standard library from a project's own lib.d.ts", () => {
    expect(isStandardLibrary(file("C:\\shop\\node_modules\\typescript\\lib\\lib.es5.d.ts"))).toBe(true);
    expect(isStandardLibrary(file("C:\\shop\\src\\lib.d.ts"))).toBe(false);
  });
});
