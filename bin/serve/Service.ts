import { existsSync } from "node:fs";
import { HTTPdaemon } from "../../classes/http/HTTPdaemon.js";
import type { URLdirectory } from "../../classes/http/URLdirectory.js";
import { putInForce } from "../../classes/site/openSite.js";
import { type FirstUser, writeFirstPasswords } from "../../lib/access/passwordsFile.js";
import { Turns } from "../../lib/async/Turns.js";
import { within } from "../../lib/async/within.js";
import { hasListenLines } from "../../lib/config/profile.js";
import type { ListenAddress } from "../../lib/config/values.js";
import { makeFolder } from "../../lib/files/atomic.js";
import { errorMessage } from "../../lib/files/errors.js";
import { finishLockedWork } from "../../lib/files/lock.js";
import { sitePath } from "../../lib/files/sitePaths.js";
import type { Log } from "../../lib/log/Log.js";
import type { MaskChange } from "../../lib/log/levels.js";
import { ProblemError } from "../../lib/text/problems.js";
import { Certificates } from "./Certificates.js";
import { readConfiguration, type SiteConfiguration } from "./configuration.js";
import { LocalName } from "./LocalName.js";
import { addressesFor, boundHost, isNewSite, type Listening, listenFault } from "./listening.js";
import { RunningSite } from "./RunningSite.js";

/** How long a stop waits for work that a site's own module, or another program's lock, can hold up. */
const PATIENCE_MILLISECONDS = 5000;

export interface ServiceOptions {
  /** In place of the profile's. */
  addresses: ListenAddress[] | undefined;
  masks: readonly MaskChange[];
}

/** The daemon as `oil2d serve` runs it: built from a site folder's configuration, and built again on request. */
export class Service {
  /** The users that the start has made up, who have yet to be told. */
  readonly firstUsers: FirstUser[] = [];
  baseURL: string | undefined;
  log: Log = console;
  readonly localName = new LocalName();
  readonly certificates: Certificates = new Certificates(
    () => [...this.#listening.values()],
    () => this.#daemon?.setIssuer(this.certificates.issuer),
  );
  #daemon: HTTPdaemon | undefined;
  /** By folder. A virtual host that leaves the profile stays claimed, since its requests may still be running. */
  readonly #sites = new Map<string, RunningSite>();
  readonly #listening = new Map<string, Listening>();
  /** Signals may come at any time, but starting and reloading never overlap. */
  readonly #turns = new Turns();
  #stopping: Promise<void> | undefined;

  constructor(
    private readonly folder: string,
    private readonly options: ServiceOptions,
  ) {}

  /** Gives the URLs that it listens on. */
  start(): Promise<string[]> {
    return this.#turns.take(async () => {
      await this.#configure();
      return [...this.#listening.values()].map(({ url }) => url);
    });
  }

  /** Reopens the logs and reads the configuration again. If anything in it is wrong, all stays as it was, and it gives the cause. */
  reload(): Promise<string | undefined> {
    return this.#turns.take(async () => {
      if (!this.#daemon || this.#stopping) return "the daemon is not running";
      await Promise.all([...this.#sites.values()].map(({ state }) => state.reopenLogs()));
      try {
        await this.#configure();
        this.log.info("the configuration has been read again");
        return undefined;
      } catch (error) {
        this.log.error(`the configuration stays as it was:\n${errorMessage(error)}`);
        return errorMessage(error);
      }
    });
  }

  /** Finishes the requests in flight, and drains the logs. */
  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #stop(): Promise<void> {
    await within(
      PATIENCE_MILLISECONDS,
      this.#turns.take(async () => {}),
    );
    await Promise.all([this.localName.close(), this.certificates.close(), this.#daemon?.close()]);
    // Not every change has a request behind it: a hand edit is recorded unasked.
    await within(PATIENCE_MILLISECONDS, finishLockedWork());
    if (this.#listening.size > 0) this.log.info("stopped");
    await Promise.all([...this.#sites.values()].map((site) => site.close()));
  }

  async #configure(): Promise<void> {
    const [configurations, problems] = await readConfiguration(this.folder);
    const [main] = configurations;
    if (!main || problems.length > 0) throw new ProblemError(problems);
    if (!this.options.addresses && !hasListenLines(main.profile) && isNewSite(this.folder)) {
      // A site that cannot be written does without HTTPS.
      await makeFolder(sitePath(this.folder, "authority"), 0o700).catch(() => {});
    }
    const addresses = this.options.addresses ?? addressesFor(main.profile);

    const sites: URLdirectory[] = [];
    const added: string[] = [];
    const isFirst = !this.#daemon;
    let takeOverCertificates: () => Promise<void>;
    const install = (daemon: HTTPdaemon) => {
      for (const [at, site] of sites.entries()) {
        const { certificate } = configurations[at] ?? {};
        if (at > 0) daemon.addSite(site);
        if (certificate) daemon.setCertificate(site, certificate);
      }
      return takeOverCertificates();
    };
    try {
      for (const configuration of configurations) sites.push(await this.#build(configuration));
      const [mainSite] = sites as [URLdirectory];
      mainSite.localHost = () => this.localName.host;
      takeOverCertificates = await this.certificates.prepare(configurations, sites, addresses, this.log);
      this.#daemon ??= new HTTPdaemon(mainSite, main.profile);
      if (isFirst) await install(this.#daemon);
      // New ports are opened before anything else changes, since that is the step that can fail.
      for (const address of addresses) {
        if (this.#listening.has(keyOf(address))) continue;
        await this.#listen(this.#daemon, address);
        added.push(keyOf(address));
      }
      if (!isFirst) {
        this.#daemon.replaceSites(mainSite, main.profile);
        await install(this.#daemon);
      }
    } catch (error) {
      this.#stopListening((key) => added.includes(key));
      for (const site of sites) site.deleteYourself();
      throw error;
    }
    sites.forEach(putInForce);
    this.#stopListening((key) => !addresses.map(keyOf).includes(key));
    this.certificates.order();
    this.baseURL = main.inventory?.baseURL;
    for (const configuration of configurations)
      this.#sites.get(configuration.profile.folder)?.watchFolders(configuration);
    await this.localName.follow(main.profile, [...this.#listening.values()], sites[0] as URLdirectory, this.log);
  }

  async #build(configuration: SiteConfiguration): Promise<URLdirectory> {
    const { folder, areas } = configuration.profile;
    let site = this.#sites.get(folder);
    if (!site) {
      site = await RunningSite.claim(configuration, this.options.masks);
      this.#sites.set(folder, site);
      if (folder === this.folder) this.log = site.state.logs.component("service");
      const passwords = sitePath(folder, "passwords");
      if (!existsSync(passwords) && areas.some((area) => area.passwords === passwords)) {
        this.firstUsers.push(await writeFirstPasswords(passwords));
        this.log.info(`wrote ${passwords} with a first user`);
      }
    }
    return site.build(configuration);
  }

  async #listen(daemon: HTTPdaemon, address: ListenAddress): Promise<void> {
    const url = await daemon.listen(address).catch((error) => {
      const fault = listenFault(address, error, address.tls ? '"listen PORT https" in the profile' : "--listen");
      if (!address.isOffered) throw fault;
      this.log.warn(`going on without HTTPS: ${fault.message}`);
    });
    if (!url) return;
    this.#listening.set(keyOf(address), { url, host: await boundHost(address, url) });
    this.log.info(`listening on ${url}`);
  }

  #stopListening(isUnwanted: (key: string) => boolean): void {
    for (const [key, { url }] of this.#listening) {
      if (isUnwanted(key) && this.#listening.delete(key)) void this.#daemon?.stopListening(url);
    }
  }
}

function keyOf({ host, port, tls = false, descriptor }: ListenAddress): string {
  return JSON.stringify([host, port, tls, descriptor]);
}
