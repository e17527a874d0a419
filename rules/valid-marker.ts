import { type BadMarker, badMarkersIn } from "../src/engine/marker-check";
import { describeMarkerProblem } from "../src/policy/problem-text";
import { createRule } from "./support/create-rule";
import { placeText } from "./support/wording";

const HOMES: Readonly<Record<string, string>> = {
  immutable: "a class, an interface, a type alias, a table, a model, a field or a variable",
  mutable: "a variable or a static field",
  escapeHatch: "a function or a method",
};

const TAG_HINT = /@\w*(?:mut|mt|esc|hatch|[ai]ble)/i;

function dataOf(problem: BadMarker): Record<string, string> {
  switch (problem.kind) {
    case "grammar":
      return { problem: describeMarkerProblem(problem.problem) };
    case "missingField": {
      const { name, on, nearest } = problem.field;
      return { name, on, hint: nearest === undefined ? "" : ` Did you mean "${nearest}"?` };
    }
    case "impossibleValue": {
      const { name, on, nearest } = problem.field;
      return { name, on, hint: nearest === undefined ? "" : ` Did you mean ${nearest}?` };
    }
    case "misplaced":
      return { tag: problem.tag, homes: HOMES[problem.tag] ?? "" };
    default:
      return { ...problem };
  }
}

export default createRule({
  name: "valid-marker",
  description: "Require markers to be spelt and placed so that they take effect",
  hasSuggestions: true,
  messages: {
    misspelt: "{{where}}@{{tag}} is not a marker, so it protects nothing. Did you mean @{{meant}}?",
    notDocComment: "{{where}}@{{tag}} has no effect in this kind of comment. Write /** @{{tag}} */.",
    misplaced: "{{where}}@{{tag}} has no effect here. Put it directly above {{homes}}.",
    detached:
      "{{where}}Prisma drops this comment, so its marker has no effect. Use /// directly above the model or field.",
    grammar: "{{where}}{{problem}} Until it is mended, this counts as plain @immutable.",
    missingField:
      '{{where}}{{on}} has no field "{{name}}".{{hint}} Until it is mended, this counts as plain @immutable.',
    impossibleValue:
      "{{where}}{{on}} can never be {{name}}.{{hint}} Until it is mended, this counts as plain @immutable.",
    wrongWord: '{{where}}"{{word}}" means nothing on a {{on}}. Put it on the entity, or remove it.',
    respell: "Change it to @{{meant}}.",
  },
  reports: ({ services, source, sourceCode, offsets, root }) => {
    const comments = (TAG_HINT.test(source.text) ? sourceCode.getAllComments() : []).flatMap(({ value, range }) => {
      const span = TAG_HINT.test(value) ? offsets.inSource(range) : undefined;
      return span ? { start: span[0], end: span[1] } : [];
    });
    return badMarkersIn(services, source, comments).map(({ problem, start, end, place }) => {
      const data = { ...dataOf(problem), where: place ? `In ${placeText(root, place)}: ` : "" };
      const canRespell = problem.kind === "misspelt" && !place;
      const suggest = canRespell
        ? [{ messageId: "respell" as const, data, edits: [{ start, end, text: `@${problem.meant}` }] }]
        : [];
      return { messageId: problem.kind, data, span: [start, end], suggest };
    });
  },
});
