import { it } from "vitest";
import { check } from "../support/cases";

it("follows a shared configuration through the shapes that applications give it", () => {
  check({
    "lib.ts": `
export const DEFAULT_CONFIG = { server: { port: 1, hosts: ["a"] }, plugins: [] as string[], headers: { accept: "*" } as Record<string,string> };
export const initialState = { items: [] as {id:number;done:boolean}[], filter: "all" };
export const EMPTY: never[] = [];
export class Config { private static defaults = { a: 1, list: [1] };
  static get() { return Config.defaults; }
  static bad(o: object) { return Object.assign(this.defaults, o); } // expect: no-constant-mutation
}
export function getConfig() { return DEFAULT_CONFIG; }
export function loadConfig(o?: Partial<typeof DEFAULT_CONFIG>) { return o ? { ...DEFAULT_CONFIG, ...o } : DEFAULT_CONFIG; }
export class Service { config() { return loadConfig(); } }
export class Outer { constructor(private s: Service) {} config() { return this.s.config(); } }
export function normalise<T extends { hosts: string[] }>(s: T) { s.hosts.sort(); return s; }
export class Builder { private o: any = {}; with(o: any) { this.o = o; return this; } port(p: number) { this.o.port = p; return this; } }
export const applyAll = (o: any, fns: ((o: any) => void)[]) => fns.forEach((f) => f(o));
`,
    "main.ts": `import { DEFAULT_CONFIG, initialState, EMPTY, Config, getConfig, loadConfig, normalise, Service, Outer, Builder } from "./lib";
export function a(s: Service, o: Outer) {
  getConfig().plugins.push("x"); // expect: no-constant-mutation
  loadConfig().server.port = 2; // expect: no-constant-mutation
  const { server: { hosts } } = loadConfig({});
  hosts.unshift("b"); // expect: no-constant-mutation
  normalise(getConfig().server); // expect: no-constant-mutation
  s.config().headers.x = "1"; // expect: no-constant-mutation
  o.config().headers.x = "1"; // expect: no-constant-mutation
  Config.get().list.push(1); // expect: no-constant-mutation
  new Builder().with(DEFAULT_CONFIG.server).port(1); // expect: no-constant-mutation
  const list: string[] = EMPTY;
  list.push("a"); // expect: no-constant-mutation
}
export function reducer(state = initialState, action: { id: number }) {
  const next = { ...state };
  next.items.push({ id: 1, done: false }); // expect: no-constant-mutation
  return { ...state, items: [...state.items, { id: action.id, done: false }] };
}
let cached: typeof DEFAULT_CONFIG | undefined;
export function lazy() { cached ??= loadConfig(); return cached; }
export function b() {
  lazy().plugins.length = 0; // expect: no-constant-mutation
  const m = new Map<string, string[]>(); m.set("a", DEFAULT_CONFIG.plugins);
  m.get("a")!.push("x"); // expect: no-constant-mutation
  const rows = [1,2].map(() => DEFAULT_CONFIG.server);
  rows[0].port++; // expect: no-constant-mutation
  const arr = new Array(3).fill(DEFAULT_CONFIG.server);
  arr[1].port = 1; // expect: no-constant-mutation
  Object.keys(DEFAULT_CONFIG.headers).forEach((k) => delete DEFAULT_CONFIG.headers[k]); // expect: no-constant-mutation
  const h = Object.create(DEFAULT_CONFIG); h.plugins = [];
  const acc = ["a"].reduce((r, k) => { r[k] = k; return r; }, DEFAULT_CONFIG.headers); // expect: no-constant-mutation
  const acc2 = ["a"].reduce((r, k) => { r[k] = k; return r; }, { ...DEFAULT_CONFIG.headers });
  const acc3 = ["a"].reduce((r, k) => ({ ...r, [k]: k }), DEFAULT_CONFIG.headers);
  return [acc, acc2, acc3];
}
export class Comp { state = { cfg: DEFAULT_CONFIG, n: 0 };
  onClick = () => {
    this.state.n++;
    this.state.cfg.server.port = 3; // expect: no-constant-mutation
  };
  async load() { const c = await Promise.resolve(DEFAULT_CONFIG);
    c.server = { port: 1, hosts: [] }; // expect: no-constant-mutation
  }
}
export function destr({ server = DEFAULT_CONFIG.server }: { server?: { port: number } } = {}) {
  server.port = 1; // expect: no-constant-mutation
}
export function factory() { const o = DEFAULT_CONFIG; return { set(p: number) {
  o.server.port = p; // expect: no-constant-mutation
} }; }
`,
  });
});
