import type ts from "typescript";
import { LIMITS, WIDENINGS } from "../support/limits";
import { cached } from "../support/memo";
import { contains, isThis } from "../syntax/nodes";
import { argumentAt, type Inputs, listOf } from "./calls";
import type { Execution } from "./execution";
import { type AbstractObject, isMarker, lostObject, union, unionOf, type Value } from "./heap";
import { ANY_KEY, isVariableKey } from "./keys";
import { without } from "./narrowing";
import { initialise, noteRead, read, slotOf } from "./properties";
import { reachable, type State } from "./state";
import { readThis, readVariable } from "./variables";

/** Turns a callee's objects into its caller's: an input into the argument, and what it made into new objects. */
export class Substitution {
  private readonly known = new Map<AbstractObject, Value>();
  private call: ts.Node | undefined;
  private readonly bySite = new Map<ts.Node, AbstractObject>();

  constructor(
    private readonly exec: Execution,
    private readonly callee: ts.Node,
    /** The callee's state, from which the contents of its objects are taken. */
    private readonly state: State,
    private readonly inputs: Inputs,
    /** Stands for everything that the callee made, for as long as nothing has demanded it. */
    private readonly placeholder?: AbstractObject,
  ) {}

  /** For a substitution that recreates what the callee made, though its summary may hold placeholders. */
  orPlaceholderFor(call: ts.Node): this {
    this.call = call;
    return this;
  }

  /** Settles an object that only the caller can supply, such as a callback's result. */
  define(object: AbstractObject, value: Value): void {
    this.known.set(object, value);
  }

  of(value: Value): Value {
    return unionOf(value, (object) => cached(this.known, object, () => this.narrowed(object, this.substitute(object))));
  }

  /** The caller's own name for a field, whatever was since assigned to it. */
  field(object: AbstractObject): Value {
    const { holder, key } = object;
    return holder ? this.of([holder]).map((each) => each.part(key)) : this.of([object]);
  }

  private narrowed({ isNot = [] }: AbstractObject, value: Value): Value {
    return isNot.reduce((rest, declaration) => without(this.exec, rest, declaration), value);
  }

  private substitute(object: AbstractObject): Value {
    const { exec, inputs, placeholder } = this;
    const { holder, input, origin, node } = object;
    if (isMarker(object)) return [object];
    if (holder) return this.partOf(holder, object);
    if (input?.fn === this.callee) {
      if (input.at === "result") return exec.unknown(node);
      if (typeof input.at !== "number") return input.at === "this" ? inputs.receiver : [exec.world];
      return input.isRest
        ? [listOf(exec, node, inputs.args.slice(input.at), inputs.spread)]
        : argumentAt(inputs, input.at);
    }
    if (origin === "variable" && isThis(node))
      return contains(exec.unit, node) ? readThis(exec, node) : exec.unknown(node);
    if (origin === "variable") return readVariable(exec, node);
    if (placeholder) return [placeholder];
    if (origin === "placeholder") return this.call ? [exec.create("placeholder", this.call)] : exec.unknown(node);
    return [this.recreate(object)];
  }

  private partOf(holder: AbstractObject, { key, readAt }: AbstractObject): Value {
    const holders = this.of([holder]);
    // The callee's own parts are as little worked out as their root.
    if (holders.length === 1 && holders[0] === this.placeholder) return holders;
    return noteRead(read(this.exec, holders, key), key, readAt);
  }

  private recreate(object: AbstractObject): AbstractObject {
    const { exec, state } = this;
    const { origin, node } = object;
    const isMany = this.known.size > WIDENINGS.distinctResults.most;
    const earlier = isMany ? this.bySite.get(node) : undefined;
    const copy = earlier?.origin === origin ? earlier : exec.create(origin === "input" ? "unknown" : origin, node);
    const isMerged = copy === earlier;
    this.known.set(object, [copy]);
    this.bySite.set(node, copy);
    [copy.cause, copy.firstSeen, copy.isInstance] = [object.cause, object.firstSeen, object.isInstance];
    this.copyTraits(object, copy);
    if (this.bySite.size > LIMITS.resultSize.most) {
      if (reachable(state, [object]).some(({ root }) => root.origin !== "fresh" && root.origin !== "unknown"))
        copy.copies = union(copy.copies, [lostObject(node, { limit: "resultSize" })]);
      return copy;
    }
    for (const [key, slot] of object.slots ?? []) {
      if (isVariableKey(key)) continue;
      const value = this.of(state.get(slot));
      initialise(copy, key, isMerged ? union(slotOf(copy, key).initial, value) : value);
    }
    for (const source of this.of(object.copies)) this.shareWith(copy, source);
    return copy;
  }

  /** The callee spread an input. What the caller has put into that input is in the copy too. */
  private shareWith(copy: AbstractObject, source: AbstractObject): void {
    for (const [key, slot] of source.slots ?? []) {
      const own = copy.slots?.get(key)?.initial;
      const value = this.exec.state.get(slot);
      if (isVariableKey(key)) continue;
      if (key === ANY_KEY || !own) initialise(copy, key, value);
      else if (own.some(isMarker)) initialise(copy, key, union(own, value));
    }
    copy.copies = union(copy.copies, source.origin === "fresh" ? source.copies : union([source], source.copies));
  }

  private copyTraits(from: AbstractObject, to: AbstractObject): void {
    for (const cell of from.traits?.values() ?? [])
      if (cell.trait) this.exec.state.initialiseTrait(to, cell.trait, this.state.get(cell));
    for (const part of from.knownParts())
      if (part.traits ?? part.knownParts().length > 0) this.copyTraits(part, to.part(part.key));
  }
}
