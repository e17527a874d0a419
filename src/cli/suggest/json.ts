// As docs/command-line.md describes it.
import type { ProjectWrite } from "../project/writes";
import { tagOf } from "./files";
import { isProven, settingsFor, type Survey } from "./suggestions";
import { byLine } from "./text";
import type { Outcome } from "./write";

export function surveyJson({ suggestions, obstacles }: Survey, outcome: Outcome | undefined): string {
  const places = (writes: readonly ProjectWrite[]): string[] => [...byLine(writes).keys()];
  const json = {
    schemaVersion: 1,
    suggestions: suggestions.map((each) => ({
      entity: each.subject.entity.name,
      table: each.subject.entity.table ?? null,
      field: each.field?.name ?? null,
      marker: tagOf(each),
      isProven: isProven(each),
      isWritten: outcome?.added.includes(each) ?? false,
      inserts: places(each.evidence.inserts),
      updates: places(each.evidence.updates),
      deletes: places(each.evidence.deletes),
      doubts: [
        ...places(each.doubts),
        ...each.unread.map(({ file }) => file),
        ...each.blindSpots.map(({ subject }) => subject),
      ],
    })),
    obstacles: obstacles.map(({ kind, subject, writes }) => ({
      entity: subject.entity.name,
      kind,
      writes: places(writes),
    })),
    settings: settingsFor(suggestions),
  };
  return JSON.stringify(json, undefined, 2);
}
