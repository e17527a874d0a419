export function buildUrl(base: URL, path: string): URL {
  base.pathname += path;
  return base;
}
