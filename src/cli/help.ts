const SHARED = `Options for every command:
  -c, --config FILE    The ESLint config. Default: the nearest eslint.config.*, or else the recommended rules
                       on the files of each tsconfig.json.
      --cwd FOLDER     Run as if started in this folder.
      --no-inline-config
                       Ignore eslint comments in the code, as ESLint's flag does.
  -h, --help           Show this help.
  -v, --version        Show the version.

Paths are files, folders or globs, as for eslint. Default: the whole project.`;

export const HELP = {
  overview: `Usage: write-once <command> [options] [paths]

Commands:
  lint       Run this plugin's rules. It needs no ESLint config.
  doctor     Say what is covered, and what could hide a write.
  suggest    List the entities that the code only inserts, and the columns it never updates.
  audit      List each protected entity, and every place that can still write to it.
  sql        Print a script that makes the database enforce the same markers.

Examples:
  write-once lint
  write-once suggest
  write-once suggest --write
  write-once audit --format markdown > audit.md
  write-once sql --dialect postgres --role app > guards.sql

${SHARED}
Run "write-once <command> --help" for a command's own options.`,

  lint: `Usage: write-once lint [options] [paths]

Runs only this plugin's rules: as the ESLint config sets them, or else the recommended ones.

Options:
  -f, --format NAME    Any ESLint formatter. Default: stylish.
      --suppressions-location FILE
                       ESLint's bulk suppressions. Default: eslint-suppressions.json.

Exit code: 0 with no error, 1 with errors, 2 on a usage or config error.

Examples:
  write-once lint
  write-once lint --format json src

${SHARED}`,

  doctor: `Usage: write-once doctor [options] [paths]

Says which files, libraries and markers are covered, and lists each blind spot with its remedy.

Options:
  -f, --format FORMAT  text (default) or json.
      --all            Do not shorten long lists.

Exit code: 1 if a blind spot could hide a write and the lock file does not record it, 2 on a usage or config error.

Examples:
  write-once doctor
  write-once doctor --format json

${SHARED}`,

  suggest: `Usage: write-once suggest [options] [paths]

Lists the unmarked entities that the code inserts but never updates or deletes, and the columns
it never updates. A suggestion that an unresolved write could contradict is listed as unproven.

Options:
      --write          Add the proven markers, lint again, and take back any that causes a report.
      --unproven       With --write: add the unproven markers too.
      --only NAME      Only this entity, or Entity.field. May be repeated.
      --columns        List the columns too, which are otherwise only counted.
      --all            List the columns, and do not shorten long lists.
  -f, --format FORMAT  text (default) or json.

Examples:
  write-once suggest
  write-once suggest --write
  write-once suggest --write --unproven --only AuditEvent --only Order.code

${SHARED}`,

  audit: `Usage: write-once audit [options] [paths]

Lists each protected entity with its policy and reason, and every place that can still write to it.

Options:
  -f, --format FORMAT  text (default), markdown or json.
      --all            Do not shorten the text format's list of permitted writes.
      --suppressions-location FILE
                       ESLint's bulk suppressions. Default: eslint-suppressions.json.
      --update-lock    Record every policy and exception in write-once.lock.json.
      --locked         Fail if protection is now weaker than that file records.
      --fail-on LIST   Fail on these too: suppressed, unresolved, hatch, blind.

Exit code: 0 with no violation, 1 with violations, 2 on a usage or config error or a broken set-up.

Examples:
  write-once audit
  write-once audit --format markdown > audit.md
  write-once audit --format json packages/billing
  write-once audit --locked --fail-on blind

${SHARED}`,

  sql: `Usage: write-once sql --dialect DIALECT [options] [paths]

Prints a script that makes the database refuse what the markers forbid. It is safe to apply twice.
What the dialect cannot enforce is said on standard error.

Options:
      --dialect NAME   postgres, mysql or sqlite.
      --role NAME      Also revoke and grant privileges for the application's role.
      --drop           Print the script that removes the guards instead.

Examples:
  write-once sql --dialect postgres > guards.sql
  write-once sql --dialect postgres --role app > guards.sql
  write-once sql --dialect sqlite --drop > drop-guards.sql

${SHARED}`,
};

export const CONFIG_EXAMPLE = `  import tseslint from "typescript-eslint";
  import writeOnce from "eslint-plugin-write-once";

  export default [
    tseslint.configs.base,
    { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parserOptions: { projectService: true } } },
    writeOnce.configs.recommended,
  ];`;

export const NO_MARKERS =
  'Put /** @immutable */ above an entity, or name a table under settings["write-once"].tables. ' +
  '"write-once suggest" lists candidates.';

export const MAKE_TSCONFIG = 'Create one with "npx tsc --init". For JavaScript, set "allowJs" in it.';
