import fs from "node:fs";

/** A file or folder that is missing, or that may not be read, is no fault. */
export function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function readIfThere(file: string): string | undefined {
  return ifReadable(() => fs.readFileSync(file, "utf8"));
}

/** A text file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readText(file: string): string {
  const bytes = fs.readFileSync(file);
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  return new TextDecoder(isBigEndian ? "utf-16be" : isLittleEndian ? "utf-16le" : "utf-8").decode(bytes);
}

/** A rename is atomic, so the file holds either its old content or the new. */
export function replaceFile(file: string, content: Buffer): void {
  const exists = fs.existsSync(file);
  const real = exists ? fs.realpathSync(file) : file;
  if (exists) fs.accessSync(real, fs.constants.W_OK);
  const draft = `${real}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(draft, content);
    if (exists) fs.chmodSync(draft, fs.statSync(real).mode);
    fs.renameSync(draft, real);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
