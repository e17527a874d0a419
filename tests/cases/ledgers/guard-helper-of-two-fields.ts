// A guard that spells a whole `&&` counts from a helper, a predicate and nested tests too, until a field is set.
/** @immutable when closed && signed */
export interface Minutes {
  closed: boolean;
  signed: boolean;
  text: string;
}

const isFinal = (minutes: Minutes) => minutes.closed && minutes.signed;

function assertOpen(minutes: Minutes): void {
  if (minutes.closed) {
    if (minutes.signed) throw new Error("These minutes are final.");
  }
}

export function byPredicate(minutes: Minutes): void {
  if (!isFinal(minutes)) minutes.text = "";
  else minutes.text = ""; // expect: no-entity-write
}

export function byAssertion(minutes: Minutes): void {
  assertOpen(minutes);
  minutes.text = "";
  minutes.signed = true;
  minutes.text = ""; // expect: no-entity-write
}
