import { parseMarker } from "../policy/marker";
import { type Settings, withoutTag } from "../policy/settings";
import type { Catalog } from "./catalog";
import { sqlName } from "./entity";
import { taggedIn, tagOn } from "./tags";

/** Every field that some `when` names. Guards on any other field are not worth tracking. */
export function conditionFieldNames(settings: Settings, catalog: Catalog): Set<string> {
  const tagged = catalog.filesWithMarkers().flatMap((file) => taggedIn(file, "immutable"));
  const texts = [
    ...tagged.map((declaration) => tagOn(declaration, "immutable")?.text ?? ""),
    ...Object.values({ ...settings.entities, ...settings.tables }).map((text) => withoutTag(text || "")),
    ...catalog.markersOutsideCode(),
  ];
  return new Set(
    texts
      .filter((text) => /when/i.test(text))
      .flatMap((text) => parseMarker(text).marker.when?.path ?? [])
      .map(sqlName),
  );
}
