import type * as Moo from "moo";
import type { Dialect } from "./nodes";

/** Everything beyond ASCII but its spaces and punctuation, so the hole too. */
const LETTER = String.raw`A-Za-z_\u00AA-\u167F\u1681-\u1FFF\u2070-\u2FFF\u3001-\uFEFE\uFF00-\uFFFF`;
const WORD = String.raw`[\d${LETTER}][\d$${LETTER}]*`;

// A closing quote is optional throughout, so that an unterminated token is read once and not once per character.
const PLAIN_STRING = /[nN]?'[^']*(?:''[^']*)*'?/;
const ESCAPED_STRING = /'[^'\\]*(?:(?:''|\\[^])[^'\\]*)*'?/;
const MYSQL_STRINGS = [new RegExp(`[nN]?${ESCAPED_STRING.source}`), /"[^"\\]*(?:(?:""|\\[^])[^"\\]*)*"?/];
const POSTGRES_STRING = new RegExp(`[eE]${ESCAPED_STRING.source}`);
const DOLLAR_QUOTE = new RegExp(String.raw`\$(?:[${LETTER}][\d${LETTER}]*)?\$`);
const QUOTED_NAME = /"[^"]*(?:""[^"]*)*"?/;
const BACKTICK_NAME = /`[^`]*(?:``[^`]*)*`?/;
const BRACKET_NAME = /\[[^\]]*(?:\]\][^\]]*)*\]?/;
/** Not `tags[i]`, `ARRAY['a']` or `[1]`. */
const LIKELY_BRACKET_NAME = new RegExp(String.raw`\[(?<![\w\])"]\[)[${LETTER}][^[\]',\n]*\]`);
const LINE_COMMENT = /--.*/;
const FLAT_COMMENT = /\/\*[^]*?(?:\*\/|(?![^]))/;
/** Only where `#` cannot be one of PostgreSQL's operators. */
const LIKELY_HASH_COMMENT = /#(?<=(?:^|[,;(])[ \t]*#)(?=\s).*/;

type Rules = Readonly<Record<string, RegExp | readonly RegExp[]>>;

const DIALECT_RULES: Readonly<Record<Dialect | "any", Rules>> = {
  postgres: {
    space: LINE_COMMENT,
    nestedComment: /\/\*/,
    escapedString: POSTGRES_STRING,
    string: PLAIN_STRING,
    dollarQuote: DOLLAR_QUOTE,
    name: QUOTED_NAME,
  },
  mysql: {
    // MySQL runs what stands in a comment that opens with `!`.
    space: [/--(?!\S).*/, /#.*/, /\/\*!\d*/, /\*\/(?!\*)/, FLAT_COMMENT],
    escapedString: MYSQL_STRINGS,
    name: BACKTICK_NAME,
    logical: /&&|\|\|/,
  },
  sqlite: {
    space: [LINE_COMMENT, FLAT_COMMENT],
    string: PLAIN_STRING,
    name: [QUOTED_NAME, BACKTICK_NAME, BRACKET_NAME],
  },
  tsql: {
    space: LINE_COMMENT,
    nestedComment: /\/\*/,
    string: PLAIN_STRING,
    name: [QUOTED_NAME, BRACKET_NAME],
    word: new RegExp(`##?${WORD}`),
  },
  any: {
    space: [LINE_COMMENT, LIKELY_HASH_COMMENT],
    nestedComment: /\/\*/,
    escapedString: POSTGRES_STRING,
    string: PLAIN_STRING,
    dollarQuote: DOLLAR_QUOTE,
    name: [QUOTED_NAME, BACKTICK_NAME, LIKELY_BRACKET_NAME],
    word: new RegExp(`##?${WORD}`),
  },
};

const COMMON_RULES: Rules = {
  space: /\s+/,
  // Knex and mysql2 put a name in place of `??` and `:name:`; TypeORM a list in place of `:...ids`.
  namePlaceholder: [/\?\?/, /:\w+:(?![:\w])/],
  parameter: [/\?\d*/, /[$:@]\d+/, new RegExp(String.raw`(?:[$:@]|@@|:\.\.\.)${WORD}`)],
  number: new RegExp(String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?![\d${LETTER}])`),
  word: new RegExp(WORD),
  symbol: [/::|:=|<=>|<>|==|\\\?|[-+*/%&|^!<>]=/, /[^]/],
};

const lexers = new Map<Dialect | "any", Moo.Lexer>();

export function lexerFor(dialect: Dialect | "any"): Moo.Lexer {
  let lexer = lexers.get(dialect);
  if (!lexer) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- most lint runs meet no SQL
    const moo = require("moo") as typeof Moo;
    const rules = [...Object.entries(DIALECT_RULES[dialect]), ...Object.entries(COMMON_RULES)];
    const inOrder = rules.map(([type, match]) => ({ type, match: [match].flat(), lineBreaks: true }));
    // moo takes a list of rules, which lets a type recur, though its declarations know only the object form.
    lexer = moo.compile(inOrder as unknown as Moo.Rules);
    lexers.set(dialect, lexer);
  }
  return lexer;
}
