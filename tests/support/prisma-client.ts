// `prisma generate` takes over a second, so its output is kept by the hash of its input.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const INSTALLED = path.resolve(__dirname, "../../node_modules");
const CLIENTS = path.resolve(__dirname, "../../.cache/prisma-clients");
const INPUT = /^prisma[/.]|(?:^|\/)(?:package|tsconfig)\.json$/;

const read = (...parts) => fs.readFileSync(path.join(...parts), "utf8");

function generate(root, files) {
  // Generating never runs the schema engine, and naming any file as the engine stops its download.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" };
  const cli = path.join(INSTALLED, "prisma/build/index.js");
  execFileSync(process.execPath, [cli, "generate", "--schema", "prisma"], { cwd: root, env, stdio: "pipe" });
  return fs
    .readdirSync(root, { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) => !(name in files) && fs.statSync(path.join(root, name)).isFile());
}

/** `files` are those that `root` holds already. */
export function generatePrismaClient(root, files) {
  const tools = ["prisma", "@prisma/client"].map((name) => read(INSTALLED, name, "package.json"));
  const inputs = Object.entries(files).filter(([name]) => INPUT.test(name));
  const hash = createHash("sha256").update(JSON.stringify([tools, inputs]));
  const kept = path.join(CLIENTS, hash.digest("hex").slice(0, 16));
  if (fs.existsSync(kept)) return fs.cpSync(kept, root, { recursive: true });

  const written = generate(root, files);
  // A client that names its own folder is of no use in another.
  if (written.some((name) => read(root, name).includes(path.basename(root)))) return;
  // Renamed into place, so that another worker never sees half a client.
  fs.mkdirSync(CLIENTS, { recursive: true });
  const draft = fs.mkdtempSync(`${kept}-`);
  try {
    for (const name of written) fs.cpSync(path.join(root, name), path.join(draft, name));
    fs.renameSync(draft, kept);
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (!fs.existsSync(kept)) throw error;
  }
}
