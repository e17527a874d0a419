import type { JSONSchema, TSESLint } from "@typescript-eslint/utils";
import { type Cause, describeCause, orGiveUp } from "../../src/support/give-up";
import { manifest } from "../../src/support/manifest";
import { type LintedFile, openFile, SETUP_MESSAGES, type SetupMessageId } from "./linted-file";

export interface Report<MessageId extends string> {
  readonly messageId: MessageId;
  readonly data?: Readonly<Record<string, string>>;
  /** Offsets in the compiler's text, as those of edits are. */
  readonly span: readonly [start: number, end: number];
  /** Puts the report before the start of its line, where no disable comment on that line can reach it. */
  readonly outranksDirectives?: boolean;
  readonly suggest?: readonly Suggestion<MessageId>[];
}

export interface Suggestion<MessageId extends string> {
  readonly messageId: MessageId;
  readonly data?: Readonly<Record<string, string>>;
  readonly edits: readonly { readonly start: number; readonly end: number; readonly text: string }[];
}

interface Definition<MessageId extends string, Options extends object> {
  readonly name: string;
  readonly description: string;
  readonly messages: Readonly<Record<MessageId, string>>;
  readonly hasSuggestions?: boolean;
  readonly options?: {
    readonly defaults: Options;
    readonly schema: Readonly<Record<keyof Options, JSONSchema.JSONSchema4>>;
  };
  reports(file: LintedFile, options: Options): readonly Report<NoInfer<MessageId>>[];
}

export type Rule<MessageId extends string, Options extends object> = TSESLint.RuleModule<
  MessageId | SetupMessageId,
  [Partial<Options>?]
>;

/** Every rule is one function from a file to its reports. None listens to ESLint's own tree. */
export function createRule<MessageId extends string, Options extends object = Record<string, never>>(
  definition: Definition<MessageId, Options>,
): Rule<MessageId, Options> {
  const { name, description, messages, options, hasSuggestions = false } = definition;
  const defaultOptions: [Partial<Options>?] = options ? [options.defaults] : [];
  return {
    meta: {
      type: "problem",
      docs: { description, url: `https://unpkg.com/${manifest.name}@${manifest.version}/docs/rules/${name}.md` },
      messages: { ...messages, ...SETUP_MESSAGES },
      hasSuggestions,
      defaultOptions,
      schema: options ? [{ type: "object", properties: options.schema, additionalProperties: false }] : [],
    },
    create: (context) => ({
      "Program:exit"(): void {
        const file = openFile(context);
        const chosen = { ...options?.defaults, ...context.options[0] } as Options;
        // Without this, the rule would pass a file that it has not checked.
        const failed = (cause: Cause): Report<MessageId | SetupMessageId>[] => [
          { messageId: "failed", data: { cause: describeCause(cause) }, span: [0, 0] },
        ];
        if (!file) return;
        const found = orGiveUp<readonly Report<MessageId | SetupMessageId>[]>(
          () => definition.reports(file, chosen),
          failed,
        );
        for (const each of inFile(file, found)) report(context, each);
      },
    }),
  };
}

/** A parser may repeat code in its own additions. What stands only there is told at the top, and gets no edit. */
function inFile<MessageId extends string>(
  { offsets }: LintedFile,
  reports: readonly Report<MessageId>[],
): Report<MessageId>[] {
  const placed = reports.map((each) => {
    const [start] = each.span;
    const suggest = (each.suggest ?? []).flatMap((suggestion) => {
      const edits = suggestion.edits.flatMap(({ text, ...edit }) => {
        const span = offsets.inFile([edit.start, edit.end]);
        return span ? { start: span[0], end: span[1], text } : [];
      });
      return edits.length === suggestion.edits.length ? { ...suggestion, edits } : [];
    });
    return { ...each, suggest, span: offsets.inFile(each.span) ?? offsets.inFile([start, start + 1]) };
  });
  const isTold = ({ messageId, data }: Omit<Report<MessageId>, "span">): boolean =>
    placed.some((other) => other.span && other.messageId === messageId && other.data?.name === data?.name);
  return placed.flatMap(({ span, ...rest }) =>
    span ? { ...rest, span } : isTold(rest) ? [] : { ...rest, span: [0, 0] as const, suggest: [] },
  );
}

function report<MessageId extends string>(
  context: Readonly<TSESLint.RuleContext<MessageId, readonly unknown[]>>,
  { messageId, data, span, outranksDirectives, suggest = [] }: Report<MessageId>,
): void {
  const { sourceCode } = context;
  const at = (offset: number): { line: number; column: number } =>
    sourceCode.getLocFromIndex(Math.min(offset, sourceCode.text.length));
  const start = at(span[0]);
  context.report({
    messageId,
    data,
    loc: { start: outranksDirectives ? { line: start.line, column: -1 } : start, end: at(span[1]) },
    suggest: suggest.map(({ edits, ...message }) => ({
      ...message,
      fix: (fixer) => edits.map((edit) => fixer.replaceTextRange([edit.start, edit.end], edit.text)),
    })),
  });
}
