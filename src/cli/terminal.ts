export interface Stream {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** What a run takes from the process around it. */
export interface Io {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Stream;
  readonly stderr: Stream;
}

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39] } as const;
const CLEAR_LINE = "\r\u001B[2K";
const REDRAW_MS = 100;

export type Style = keyof typeof STYLES;
export type Paint = (style: Style, text: string) => string;

/** Results go to standard output. Notes and the progress line go to standard error. */
export class Terminal {
  private drawnAt: number | undefined;

  constructor(private readonly io: Io) {}

  readonly paint: Paint = (style, text) => {
    const [open, close] = STYLES[style];
    const hasColour = this.isTerminal(this.io.stdout) && !this.io.env.NO_COLOR;
    return hasColour ? `\u001B[${open}m${text}\u001B[${close}m` : text;
  };

  print(text: string): void {
    this.endProgress();
    this.io.stdout.write(`${text.trimEnd()}\n`);
  }

  note(text: string): void {
    this.endProgress();
    this.io.stderr.write(`write-once: ${text.trimEnd()}\n`);
  }

  /** A step that may take long before it has anything to count. */
  announce(text: string): void {
    const { stderr } = this.io;
    if (!this.isTerminal(stderr)) return;
    stderr.write(CLEAR_LINE + printable(text).slice(0, Math.max(stderr.columns ?? 80, 20) - 1));
    this.drawnAt = Date.now();
  }

  progress(text: string): void {
    if (this.drawnAt === undefined || Date.now() - this.drawnAt >= REDRAW_MS) this.announce(text);
  }

  private endProgress(): void {
    if (this.drawnAt !== undefined) this.io.stderr.write(CLEAR_LINE);
    this.drawnAt = undefined;
  }

  private isTerminal({ isTTY }: Stream): boolean {
    return isTTY === true && this.io.env.TERM !== "dumb";
  }
}

/** Names, reasons and code come from the project, and must not break a line or steer the terminal. */
export function printable(text: string): string {
  return text.replaceAll(/[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]+/gu, " ");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

const SHORT_LIST = 5;

/** The first few lines, and one that counts the rest. */
export function shortened(lines: readonly string[], showsAll: boolean, indent: string): readonly string[] {
  if (showsAll || lines.length <= SHORT_LIST + 1) return lines;
  return [...lines.slice(0, SHORT_LIST), `${indent}and ${lines.length - SHORT_LIST} more (--all lists them)`];
}
