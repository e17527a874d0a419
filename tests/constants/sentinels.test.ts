import { it } from "vitest";
import { check } from "../support/cases";

it("leaves a write alone that only another member of a union gets to", () => {
  check(`
    type State = { tag: "Empty"; uses?: number } | { tag: "Open"; uses: number };
    const EMPTY_STATE: State = { tag: "Empty" };
    const initialOpen = { tag: "Open", uses: 0 } as State;
    function use(state: State) { if (state.tag === "Open") state.uses++; }
    function count(state: State) { state.uses = 1; }
    export const one = () => use(EMPTY_STATE);
    export const two = () => use(initialOpen); // expect: no-constant-mutation
    export const three = () => count(EMPTY_STATE); // expect: no-constant-mutation
  `);
});

it("leaves a buffer of no length alone, but not one with room, nor an empty list", () => {
  check(`
    const EMPTY_BYTES = new Uint8Array(0);
    const EMPTY_VIEW = new DataView(EMPTY_BYTES.buffer);
    const EMPTY_BUFFER = Buffer.alloc(0);
    const EMPTY_HEADER = new Uint8Array(4);
    const EMPTY_LIST: number[] = [];
    export class Writer {
      private bytes = EMPTY_BYTES;
      private view = EMPTY_VIEW;
      private buffer = EMPTY_BUFFER;
      private header = EMPTY_HEADER;
      private list = EMPTY_LIST;
      write() {
        this.bytes[0] = 1;
        this.view.setInt8(0, 1);
        this.buffer.fill(1);
        this.header[0] = 1; // expect: no-constant-mutation
        this.list[0] = 1; // expect: no-constant-mutation
      }
    }
  `);
});

it.each([
  ["Uint32Array.of()", "Uint32Array.of(0)"],
  ["Uint8Array.from([])", "Uint8Array.from([0])"],
  ['Buffer.from("")', 'Buffer.from("0")'],
])("knows that %s has no room, and that %s has", (none, some) => {
  check(`
    const EMPTY_WORDS = ${none};
    const INITIAL_WORDS = ${some};
    const clear = (words: Uint8Array | Uint32Array) => words.fill(0);
    export const one = () => clear(EMPTY_WORDS);
    export const two = () => clear(INITIAL_WORDS); // expect: no-constant-mutation
  `);
});
