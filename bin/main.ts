import { errorCode, errorMessage } from "../lib/files/errors.js";
import { VERSION } from "../lib/files/packaged.js";
import { printTrouble } from "../lib/log/journal.js";
import { ProblemError, quote } from "../lib/text/problems.js";
import { didYouMean } from "../lib/text/typos.js";
import { type Command, UsageError } from "./command.js";
import { exitCodeFor, isWrongCall } from "./exitCodes.js";

/** Each is loaded only when it is called. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<Command>]> = {
  serve: ["run the daemon", () => import("./serve.js")],
  check: ["check the configuration and the inventory's files", () => import("./check.js")],
  passwd: ["add or change a user", () => import("./passwd.js")],
  import: ["add and update boxes and items from a list", () => import("./import.js")],
  export: ["write the inventory as CSV, a workbook or an offline copy", () => import("./export.js")],
  backup: ["copy the inventory and etc/ to a .zip file or a folder", () => import("./backup.js")],
  restore: ["bring a backup back into a site without boxes", () => import("./restore.js")],
  makeQRcodeForBox: ["make the QR code of one box", () => import("./makeQRcodeForBox.js")],
  annotateBoxData: ["write the boxes for a gLabels mail merge", () => import("./annotateBoxData.js")],
  fixRotation: ["turn JPEG photos upright without recompressing", () => import("./fixRotation.js")],
  cleanPhotos: ["remove the location from stored photos", () => import("./cleanPhotos.js")],
  log: ["print a log or a ring", () => import("./log.js")],
  read: ["print a plain, gzip, LZ4 or pcap file, decoded", () => import("./read.js")],
  "install-service": ["set up the systemd service", () => import("./install-service.js")],
  "uninstall-service": ["remove the service, but not its site folder", () => import("./uninstall-service.js")],
  cgi: ["run the inventory as CGI programs under another web server", () => import("./cgi.js")],
};

const OVERVIEW = `usage: oil2d COMMAND [OPTION...]

${Object.entries(COMMANDS)
  .map(([name, [summary]]) => `  ${name.padEnd(19)}${summary}`)
  .join("\n")}

"oil2d COMMAND --help" tells more; "oil2d --version" gives the version.`;

const isHelp = (word: string) => word === "--help" || word === "-h";

async function main([name, ...args]: string[]): Promise<void> {
  if (name === undefined) throw new UsageError("a command is needed");
  if (isHelp(name) || name === "help") return console.log(OVERVIEW);
  if (name === "--version") return console.log(VERSION);
  const [, load] = (Object.hasOwn(COMMANDS, name) && COMMANDS[name]) || [];
  if (!load) throw new UsageError(`unknown command ${quote(name)}${didYouMean(name, Object.keys(COMMANDS))}`);

  const command = await load();
  hint = command.usage.split("\n\n")[0] ?? "";
  if (args.slice(0, args.includes("--") ? args.indexOf("--") : undefined).some(isHelp)) console.log(command.usage);
  else await command.run(args);
}

/** What follows the complaint about a wrong call. */
let hint = OVERVIEW;

// A reader such as "head" may leave before the output ends.
process.stdout.on("error", (error) => {
  if (errorCode(error) !== "EPIPE") report(error);
});

function report(error: unknown): void {
  process.exitCode = exitCodeFor(error);
  printTrouble("error", error instanceof ProblemError ? error.message : `oil2d: ${errorMessage(error)}`);
  if (isWrongCall(error)) console.error(hint);
}

await main(process.argv.slice(2)).catch(report);
