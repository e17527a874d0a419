import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { eslintConfig, layOutWithPlugin, LEAN, link, TSC } from "../support/built-plugin";
import { COMPILER_OPTIONS, REPOSITORY } from "../support/project";
import { eslint, expectedPlaces, placesOf } from "./eslint";

const SOURCES = {
  "packages/models/src/index.ts": `import { Column, Entity, PrimaryColumn } from "typeorm";
/** @immutable */
@Entity("payments")
export class Payment {
  @PrimaryColumn() id!: number;
  @Column() cents!: number;
}
export const DEFAULT_TAGS = ["new"];
export function addTag(tags: string[]) { tags.push("seen"); }`,
  "packages/app/src/main.ts": `import { addTag, DEFAULT_TAGS, Payment } from "@shop/models";
import type { EntityManager } from "typeorm";
export async function change(db: EntityManager, payment: Payment) {
  await db.insert(Payment, { cents: 1 });
  await db.update(Payment, 1, { cents: 0 }); // reported
  payment.cents = 0; // reported
  addTag([...DEFAULT_TAGS]);
  addTag(DEFAULT_TAGS); // reported
  await db.query("DELETE FROM payments"); // reported
}`,
};

const tsconfig = (references) =>
  JSON.stringify({
    compilerOptions: { ...COMPILER_OPTIONS, ...LEAN, noEmit: false, composite: true, rootDir: "src", outDir: "dist" },
    include: ["src"],
    references,
  });

function monorepo(extra = {}) {
  const root = layOutWithPlugin({
    ...SOURCES,
    "tsconfig.json": JSON.stringify({ files: [], references: [{ path: "packages/app" }] }),
    "packages/models/package.json": JSON.stringify({ name: "@shop/models", types: "dist/index.d.ts" }),
    "packages/models/tsconfig.json": tsconfig([]),
    "packages/app/package.json": JSON.stringify({ name: "@shop/app" }),
    "packages/app/tsconfig.json": tsconfig([{ path: "../models" }]),
    ...extra,
  });
  link(path.join(root, "packages/models"), path.join(root, "packages/app/node_modules/@shop/models"));
  return root;
}

function build(root) {
  execFileSync(process.execPath, [TSC, "--project", "packages/models", "--noCheck"], { cwd: root });
}

describe("a monorepo with project references", () => {
  it("gets the same reports whether or not it is built, and from inside a package", () => {
    const root = monorepo();
    const unbuilt = eslint(root);
    expect(placesOf(unbuilt)).toEqual(expectedPlaces(SOURCES));
    build(root);
    expect(eslint(root, ["."], "packages/app")).toEqual(unbuilt);
  });

  it("keeps the markers where parserOptions.project shows only a package's declarations", () => {
    const root = monorepo({ "eslint.config.mjs": eslintConfig({ parserOptions: { project: true } }) });
    build(root);
    expect(placesOf(eslint(root, ["packages/app"]))).toEqual(expectedPlaces(SOURCES).slice(0, 2));
  });
});

describe("pnpm's symlinks", () => {
  it("hide neither a workspace package nor an ORM in node_modules/.pnpm", () => {
    const root = monorepo({
      "packages/models/package.json": JSON.stringify({ name: "@shop/models", types: "src/index.ts" }),
      "packages/app/tsconfig.json": JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, ...LEAN } }),
    });
    const stored = path.join(root, "node_modules/.pnpm/typeorm@1.0.0_pg@8.0.0/node_modules/typeorm");
    fs.cpSync(path.join(REPOSITORY, "node_modules/typeorm"), stored, {
      recursive: true,
      filter: (name) => !/\.(?:[cm]?js|map)$|typeorm[\\/](?:browser|node_modules)$/.test(name),
    });
    for (const name of ["app", "models"]) link(stored, path.join(root, "packages", name, "node_modules/typeorm"));
    expect(placesOf(eslint(root, ["packages/app"]))).toEqual(expectedPlaces(SOURCES));
  });
});
