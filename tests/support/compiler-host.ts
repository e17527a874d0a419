// Finding, parsing and binding the libraries' declarations is most of a program's cost, so programs share that work.
import path from "node:path";
import ts from "typescript";

const INSTALLED = `${path.resolve(__dirname, "../../node_modules").replaceAll("\\", "/")}/`;
const registry = ts.createDocumentRegistry();
const answers = new Map();

function shared(question, answer) {
  if (!answers.has(question)) answers.set(question, answer());
  return answers.get(question);
}

/** Reads a project's own files anew each time. Each key holds the options that bear on it, so order cannot matter. */
export function sharingHost(options) {
  const host = ts.createCompilerHost(options, true);
  const share = (method, keyOf = () => "") => {
    const own = host[method];
    host[method] = (name, ...rest) =>
      name.startsWith(INSTALLED)
        ? shared(`${method} ${name} ${keyOf(...rest)}`, () => own(name, ...rest))
        : own(name, ...rest);
  };
  const parsing = registry.getKeyForCompilationSettings(options);
  share("getSourceFile", ({ impliedNodeFormat }) => `${impliedNodeFormat} ${parsing}`);
  for (const method of ["fileExists", "directoryExists", "realpath"]) share(method);

  const newCache = () => ts.createModuleResolutionCache(host.getCurrentDirectory(), host.getCanonicalFileName, options);
  const ofLibraries = shared(`resolutions ${JSON.stringify(options)}`, newCache);
  const ofProject = newCache();
  host.getModuleResolutionCache = () => ofProject;
  host.resolveModuleNameLiterals = (literals, from, reference, _, file) =>
    literals.map((literal) => {
      const cache = from.startsWith(INSTALLED) ? ofLibraries : ofProject;
      const mode = ts.getModeForUsageLocation(file, literal, options);
      return ts.resolveModuleName(literal.text, from, options, host, cache, reference, mode);
    });
  return host;
}
