import { parseMarker } from "../policy/marker";
import { type Settings, withoutTag } from "../policy/settings";
import { comparisonsIn, type LockedState, statesOf } from "../policy/states";
import type { Catalog } from "./catalog";
import { type Entity, sqlName } from "./entity";
import { taggedIn, tagsOn } from "./tags";

/** Every field that some `when` names. Guards on any other field are not worth tracking. */
export function conditionFieldNames(settings: Settings, catalog: Catalog): Set<string> {
  const tagged = catalog.filesWithMarkers().flatMap((file) => taggedIn(file, "immutable"));
  const texts = [
    ...tagged.flatMap((declaration) => tagsOn(declaration, "immutable").map(({ text }) => text)),
    ...Object.values({ ...settings.entities, ...settings.tables }).map((text) => withoutTag(text || "")),
    ...catalog.markersOutsideCode(),
  ];
  return new Set(
    texts
      .filter((text) => /when/i.test(text))
      .flatMap((text) => comparisonsIn(parseMarker(text).marker.when).flatMap(({ path }) => path))
      .map(sqlName),
  );
}

/** Names the state as if it were a field of the record, so that a guard can show it to be false. */
export function stateKey(state: LockedState): string {
  return `when ${JSON.stringify(state.map(({ path, locked }) => [path.map(sqlName), locked]))}`;
}

/** The states that take several fields. A guard can rule one out and yet settle none of its fields. */
export function jointStates({ policies }: Entity): LockedState[] {
  return policies.flatMap(({ when }) => (when ? statesOf(when) : [])).filter((state) => state.length > 1);
}
