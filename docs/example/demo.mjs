// Lints the shop beside this file. Its faults are there on purpose, so finding them is success.
import { fileURLToPath } from "node:url";
import { ESLint } from "eslint";

const eslint = new ESLint({ cwd: fileURLToPath(new URL(".", import.meta.url)) });
const results = await eslint.lintFiles(["."]);
console.log(await (await eslint.loadFormatter("stylish")).format(results));

const messages = results.flatMap((result) => result.messages);
process.exitCode = messages.length > 0 && !messages.some((message) => message.fatal) ? 0 : 1;
