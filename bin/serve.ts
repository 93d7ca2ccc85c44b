import { inspect, parseArgs } from "node:util";
import { optimiseWhenBusy } from "../lib/async/optimiser.js";
import { readListenAddress } from "../lib/config/values.js";
import { errorMessage } from "../lib/files/errors.js";
import { initializeLogSubsystem } from "../lib/log/levels.js";
import { mentionNewSite, SITE_HELP, SITE_OPTION, siteFolder, UsageError } from "./command.js";
import { activatedSockets } from "./serve/activation.js";
import { Service } from "./serve/Service.js";
import { announce, announceFirstUser } from "./serve/welcome.js";

export const usage = `usage: oil2d serve [--site DIR] [--listen HOST:PORT] [{+|-}logmask [COMPONENT:]LEVEL,...]

Runs the daemon. An empty folder is a site; the first start writes etc/passwords with a user
"admin" and a random password. SIGHUP reads the configuration again and reopens the logs;
SIGTERM and SIGINT finish the requests in flight, then stop.

${SITE_HELP}
  --listen HOST:PORT
               listen there, and not where etc/oil2d.conf says (default: port 8080 on all
               interfaces, and for a new site HTTPS on 8443); port 0 picks a free one. Sockets
               from systemd come before both.
  +logmask, -logmask
               log more or less: the levels are error, warning, info, debug, trace and all`;

export async function run(args: string[]): Promise<void> {
  const { masks, rest } = asUsage("", () => initializeLogSubsystem(args));
  const { values } = parseArgs({ args: rest, options: { ...SITE_OPTION, listen: { type: "string", multiple: true } } });
  const asked = asUsage("--listen: ", () => values.listen?.map(readListenAddress));
  const sockets = activatedSockets(process.env);
  const service = new Service(siteFolder(values.site), { addresses: sockets ?? asked, masks });
  const supervisor = process.env.NOTIFY_SOCKET ? await import("./serve/supervisor.js") : undefined;

  // A site's own code may throw from a timer or a promise, where there is no request to answer with a 500.
  process.on("uncaughtException", (error) => service.log.error(`uncaught: ${describe(error)}`));
  process.removeAllListeners("warning").on("warning", (warning) => service.log.warn(describe(warning)));
  // A terminal that has gone, or a pipe without a reader, must not turn each of those lines into another.
  process.stderr.on("error", () => {});

  const stop = () => service.stop().finally(() => process.exit());
  process.on("SIGTERM", stop).on("SIGINT", stop);
  process.on("SIGHUP", () => service.reload());
  try {
    supervisor?.checkSockets(process.env);
    const urls = await service.start();
    optimiseWhenBusy();
    await supervisor?.reportReady(service);
    mentionNewSite();
    await announce(urls, service.baseURL, service.localName, service.certificates.fingerprint);
  } catch (error) {
    await supervisor?.reportFailure(error, sockets ?? []);
    await service.stop();
    // A module's timer or socket must not keep alive a daemon that serves nothing.
    setTimeout(() => process.exit(), 500).unref();
    throw error;
  } finally {
    for (const user of service.firstUsers) announceFirstUser(user);
  }
}

/** Anything can be thrown, also what has no text. An object's fields stay out, since they may be secrets. */
function describe(thrown: unknown): string {
  return (thrown instanceof Error && thrown.stack) || inspect(thrown, { depth: -1 });
}

function asUsage<T>(lead: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new UsageError(lead + errorMessage(error));
  }
}
