import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { syncFolder } from "../../../lib/files/atomic.js";
import { copyAsNew, setModified } from "../../../lib/files/copy.js";
import { scratchPath } from "../../../lib/files/scratch.js";
import { HTTPerror, toHTTPerror } from "../../../lib/http/HTTPerror.js";
import type { Reply } from "../../../lib/http/reply.js";
import { makeTarget } from "../../../lib/http/target.js";
import { readDepth } from "../../../lib/webdav/headers.js";
import { CREATION_DATE, readModified } from "../../../lib/webdav/times.js";
import type { HTTPrequest } from "../../http/HTTPrequest.js";
import { checkUnmoved, type Member } from "../ShareTree.js";
import type { Failure } from "../URLshare.js";
import { Destination } from "./Destination.js";
import { arrived, beside, check, checkArrival, targetBelow, watchPresence } from "./transfer.js";
import type { WebDAVshare } from "./WebDAVshare.js";

/** COPY (RFC 4918, section 9.8). The copy is made out of sight, and then takes the destination's place. */
export async function copy(share: WebDAVshare, request: HTTPrequest): Promise<Reply> {
  const isDeep = readDepth(request.headers, "0", "infinity") === "infinity";
  const modified = readModified(request.headers);
  const [source, planned] = await check(share, request);
  const shadow = scratchPath(share.state.folder, "tmp");
  const putInPlace = async (path: string, failures: Failure[]) => {
    // Copying takes time, and someone else may have written meanwhile.
    await share.checkConditions(request, source);
    const destination = await Destination.of(request, source, share.state);
    if (failures.length > 0 && destination.place.stats) {
      const error = new HTTPerror(424, "The copy is not whole, so what was here has been kept.");
      return share.failuresReply(request, [...failures, { target: destination.target, error }]);
    }
    if (modified !== undefined) await setModified(path, modified);
    await destination.receive(path, source.target.isFolder, shadow);
    return failures.length > 0 ? share.failuresReply(request, failures) : arrived(request, destination);
  };
  return beside(planned, async (path) => {
    const failures = await copyVisible(share, request, source, planned, { path, shadow, isDeep });
    return share.writes.turns.take(
      () => Destination.pathsOf(request),
      () => putInPlace(path, failures),
    );
  }).finally(() => rm(shadow, { recursive: true, force: true }));
}

/** Copies what the client may see of a source to `path`, and its properties to `shadow`. */
async function copyVisible(
  share: WebDAVshare,
  request: HTTPrequest,
  source: Member,
  destination: Destination,
  { path, shadow, isDeep }: { path: string; shadow: string; isDeep: boolean },
): Promise<Failure[]> {
  const { properties } = share.state;
  const hasRules = destination.share.hasRulesBelow(destination.target, destination.place.entry);
  const failures: Failure[] = [];
  const checkPresence = watchPresence(request);

  /** `around` holds the real paths of the folders above, since a link can lead back to one of them. */
  async function copyMember(member: Member, names: string[], around: string[]): Promise<void> {
    if (around.includes(member.real)) throw new HTTPerror(508, "This link leads back to a folder above it.");
    if (hasRules) await checkArrival(destination, names, member);
    checkUnmoved(member);
    const to = join(path, ...names);
    if (member.target.isFolder) await mkdir(to);
    else await copyAsNew(member.real, to);
    const dead = new Map(properties.read(member.real));
    // A copy is a new resource (RFC 4918, section 9.8.2).
    dead.delete(CREATION_DATE);
    if (dead.size > 0) await properties.write(join(shadow, ...names), dead);
    if (!member.target.isFolder) return;

    for await (const batch of isDeep ? share.entriesOf(request, member, request.method) : []) {
      for (const entry of batch) {
        if (entry.member) await copyInner(entry.member, [...names, entry.name], [...around, member.real]);
        else if (entry.rawPath && !entry.isClosed) {
          const error = new HTTPerror(409, "This name is not UTF-8. Rename it on the server.");
          failures.push({ target: makeTarget([...destination.target.segments, ...names, entry.name], false), error });
        }
        checkPresence();
      }
    }
    await syncFolder(to);
  }

  function copyInner(member: Member, names: string[], around: string[]): Promise<void> {
    return copyMember(member, names, around).catch((cause) => {
      checkPresence();
      const error = toHTTPerror(cause);
      // A full disk is not one member's fault, and ends it all.
      if (error.status >= 500 && error.status !== 508) throw cause;
      failures.push({ target: targetBelow(destination, names, member), error });
    });
  }

  await copyMember(source, [], []);
  checkPresence();
  return failures;
}
