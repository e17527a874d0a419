import ts from "typescript";
import { isThis } from "../syntax/nodes";
import { argumentAt, type Inputs, listOf } from "./calls";
import { ANY_KEY, type HeapObject, isVariableKey, NOTHING, union, unionOf, type Value } from "./heap";
import { initialise, isMarker, read } from "./properties";
import type { Run } from "./run";
import type { State } from "./state";
import { constantObject, readThis, readVariable } from "./variables";

const MAX_DEPTH = 5;
const MAX_OBJECTS = 64;

/** Turns a callee's objects into its caller's: an input into the argument, and what it made into new objects. */
export class Translation {
  private readonly known = new Map<HeapObject, Value>();
  private depth = 0;
  /** With no records, everything that the callee made and that holds nothing shared is alike to its caller. */
  private plain?: Value;

  constructor(
    private readonly run: Run,
    private readonly callee: ts.Node,
    /** The callee's state, from which the contents of its objects are taken. */
    private readonly state: State,
    private readonly inputs: Inputs | undefined,
  ) {}

  /** Settles an object that only the caller can supply, such as a callback's result. */
  define(object: HeapObject, value: Value): void {
    this.known.set(object, value);
  }

  of(value: Value): Value {
    return unionOf(value, (object) => this.known.get(object) ?? this.remember(object, this.translate(object)));
  }

  /** The caller's own name for a field, whatever was since assigned to it. */
  field(object: HeapObject): Value {
    const { holder, key } = object;
    return holder ? this.of([holder]).map((each) => each.part(key)) : this.of([object]);
  }

  private remember(object: HeapObject, value: Value): Value {
    this.known.set(object, value);
    return value;
  }

  private translate(object: HeapObject): Value {
    const { run, inputs } = this;
    const { holder, input, constant, node } = object;
    if (isMarker(object)) return [object];
    const isPlain = !run.flow.hasRecords && object.origin !== "function" && !this.isShared(object, 0);
    if (isPlain) return (this.plain ??= [run.create("fresh", node)]);
    if (holder) return read(run, this.of([holder]), object.key);
    // A readonly parameter or local protects only what its own function does.
    if (constant) return constant.isLocal ? NOTHING : [constantObject(run, constant)];
    if (inputs && input?.fn === this.callee) {
      if (input.at === "this") return inputs.receiver;
      return input.isRest
        ? [listOf(run, node, inputs.args.slice(input.at), inputs.spread)]
        : argumentAt(inputs, input.at);
    }
    if (inputs && object.origin === "captured") {
      if (isThis(node))
        return ts.findAncestor(node, (each) => each === run.unit) ? readThis(run, node) : run.unknown(node);
      if (run.variables.has(node)) return readVariable(run, node);
    }
    return [this.recreate(object)];
  }

  private recreate(object: HeapObject): HeapObject {
    const { run, state } = this;
    const copy = run.create(
      object.origin === "fresh" || object.origin === "function" ? object.origin : "unknown",
      object.node,
    );
    this.known.set(object, [copy]);
    [copy.entities, copy.firstSeen, copy.isInstance] = [object.entities, object.firstSeen, object.isInstance];
    if (this.depth >= MAX_DEPTH || this.known.size > MAX_OBJECTS) return copy;
    this.depth++;
    for (const [key, slot] of object.slots ?? []) {
      const value = state.get(slot);
      const isNeeded = run.flow.hasRecords || object.copies.length > 0 || value.some((each) => this.isShared(each, 0));
      if (isNeeded && !isVariableKey(key)) initialise(copy, key, this.of(value));
    }
    for (const source of this.of(object.copies)) this.shareWith(copy, source);
    this.depth--;
    this.copyTraits(object, copy);
    return copy;
  }

  /** Whether it is, or holds, something that the callee did not make. With no records, nothing else can matter. */
  private isShared(object: HeapObject, depth: number): boolean {
    const { origin, constant } = object.root;
    if (constant) return !constant.isLocal && this.run.flow.constants.protectsObjectAt(constant, object.path());
    if (origin !== "fresh") return origin !== "unknown" || this.known.has(object.root);
    if (object.holder) return false;
    if (object.isShared !== undefined || depth > MAX_DEPTH) return object.isShared === true;
    object.isShared = false;
    // An instance answers for the constants that it keeps, so a web of them need not be rebuilt at every call.
    if (object.isInstance) return false;
    const inside = [...object.copies, ...[...(object.slots?.values() ?? [])].flatMap((slot) => this.state.get(slot))];
    return (object.isShared = object.traits !== undefined || inside.some((each) => this.isShared(each, depth + 1)));
  }

  /** The callee spread an input. What the caller has put into that input is in the copy too. */
  private shareWith(copy: HeapObject, source: HeapObject): void {
    const { run } = this;
    for (const [key, slot] of source.slots ?? []) {
      const own = copy.slots?.get(key)?.initial;
      const value = run.state.get(slot);
      if (isVariableKey(key)) continue;
      if (key === ANY_KEY || !own) initialise(copy, key, value);
      else if (own.some(isMarker)) initialise(copy, key, union(own, value));
    }
    copy.copies = union(copy.copies, source.origin === "fresh" ? source.copies : union([source], source.copies));
  }

  private copyTraits(from: HeapObject, to: HeapObject): void {
    for (const cell of from.traits?.values() ?? [])
      if (cell.trait) this.run.state.setTrait(to, cell.trait, this.state.get(cell));
    if (!this.run.flow.hasRecords) return;
    for (const part of from.knownParts())
      if (part.traits ?? part.knownParts().length > 0) this.copyTraits(part, to.part(part.key));
  }
}
