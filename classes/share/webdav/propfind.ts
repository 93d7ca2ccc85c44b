import { accessSync, constants } from "node:fs";
import { stampOf } from "../../../lib/files/stamp.js";
import { HTTPerror } from "../../../lib/http/HTTPerror.js";
import type { Reply } from "../../../lib/http/reply.js";
import { formatTarget } from "../../../lib/http/target.js";
import { childrenNamed } from "../../../lib/webdav/documents.js";
import { readDepth } from "../../../lib/webdav/headers.js";
import type { LockTable } from "../../../lib/webdav/LockTable.js";
import type { DeadProperties } from "../../../lib/webdav/PropertyStore.js";
import { emptyElement, keyOf } from "../../../lib/webdav/propertyNames.js";
import { Listing, RecentListings } from "../../../lib/webdav/RecentListings.js";
import {
  DAV,
  DAVerror,
  multistatusPieces,
  multistatusReply,
  statusElement,
  xmlReply,
} from "../../../lib/webdav/replies.js";
import { elementsOf, type XMLelement } from "../../../lib/xml/parse.js";
import { trustedXML } from "../../../lib/xml/write.js";
import type { HTTPrequest } from "../../http/HTTPrequest.js";
import type { Entry, Member } from "../ShareTree.js";
import { escaped, LIVE_PROPERTIES } from "./liveProperties.js";
import { readBody } from "./readBody.js";
import type { WebDAVshare } from "./WebDAVshare.js";

const MOST_NAMES_ASKED = 1000;
const MOST_LOOKED_AT = 100;

const LIVE = new Map([...LIVE_PROPERTIES].map(([name, get]) => [`{${DAV}}${name}`, get]));
const listingsOf = new WeakMap<WebDAVshare, RecentListings>();
const NONE: DeadProperties = new Map();
const [FOUND, NOT_FOUND] = [200, 404].map((status) => `</D:prop>${statusElement(status)}</D:propstat>`);

/** PROPFIND (RFC 4918, section 9.1). A folder's members are streamed as they are read. */
export async function findProperties(share: WebDAVshare, request: HTTPrequest): Promise<Reply> {
  const depth = readDepth(request.headers, "0", "1", "infinity");
  const question = readQuestion(await readBody(request, "propfind"));
  const self = await share.memberAt(request, request.target);
  await share.checkConditions(request, self);
  const { generation } = request.site;
  const describe = describer(question, request, share.state.locks);
  const href = escaped(request.link(formatTarget(self.target)));
  const own = describe(self, href, share.state.properties.read(self.real));
  if (depth === "0" || !self.target.isFolder) return xmlReply(207, "multistatus", trustedXML(own));
  if (depth === "infinity")
    throw new DAVerror(403, "PROPFIND of a folder takes Depth 0 or 1.", "propfind-finite-depth");
  // Once the 207 has begun, a failure can only break the connection.
  accessSync(self.real, constants.R_OK | constants.X_OK);

  const { locks, properties } = share.state;
  const withDead = await properties.namesIn(self.real);
  // Properties change only by requests, which the site's generation counts. A few can be looked at instead.
  const stampFor = (name: string) => `${name} ${properties.stampOf(`${self.real}/${name}`)}`;
  const dead = withDead.size > MOST_LOOKED_AT ? generation : [...withDead].map(stampFor).join("/");
  const listing = new Listing(self.real, `${dead} ${self.real} ${stampOf(self.stats)} ${own}`);
  // A lock's time runs out by itself.
  const isUnlocked = () =>
    [...locks.covering(self.real, Date.now()), ...locks.within(self.real, Date.now())].length === 0;
  listing.isKeepable = (await share.isUniform(request, self, "PROPFIND")) && isUnlocked();
  const key = `${href} ${question.all} ${question.namesOnly} ${[...question.asked].join("\0")}`;
  const recent = listingsOf.get(share) ?? new RecentListings();
  listingsOf.set(share, recent);
  const known = listing.isKeepable && (await recent.find(key, listing.version));
  if (known) return multistatusReply(known);

  function* responses(batch: Entry[]) {
    for (const { name, member } of batch) {
      const isLink = member?.real !== member?.entry;
      if (!member || isLink) listing.isKeepable = false;
      if (!member) continue;
      listing.addMember(member.real, member.stats);
      const end = escaped(encodeURIComponent(name)) + (member.target.isFolder ? "/" : "");
      yield describe(member, href + end, withDead.has(name) || isLink ? properties.read(member.real) : NONE);
    }
  }
  async function* batches() {
    yield [own];
    for await (const batch of share.entriesOf(request, self, "PROPFIND")) yield responses(batch);
  }
  async function* pieces() {
    for await (const piece of multistatusPieces(batches())) {
      listing.addPiece(piece);
      yield piece;
    }
    // A lock may have come and gone meanwhile.
    listing.isKeepable &&= request.site.generation === generation && isUnlocked();
    recent.keep(key, listing);
  }
  return multistatusReply(pieces());
}

/** Gives the function that writes one resource's answer to a question. */
function describer(question: ReturnType<typeof readQuestion>, request: HTTPrequest, locks: LockTable) {
  const planFor = (dead: DeadProperties) => {
    const { all, asked } = question;
    return [...new Set(all ? [...LIVE.keys(), ...dead.keys(), ...asked] : asked)].map((key) => ({
      stored: dead.get(key),
      get: LIVE.get(key),
      name: emptyElement(key).markup,
      isAsked: asked.has(key),
    }));
  };
  const usualPlan = planFor(NONE);
  return (member: Member, href: string, dead: DeadProperties) => {
    let [found, missing] = ["", ""];
    for (const { stored, get, name, isAsked } of dead.size === 0 ? usualPlan : planFor(dead)) {
      const element = stored ?? get?.(member, request, locks);
      if (element) found += question.namesOnly ? name : element;
      else if (isAsked) missing += name;
    }
    let response = `<D:response><D:href>${href}</D:href>`;
    if (found || !missing) response += `<D:propstat><D:prop>${found}${FOUND}`;
    if (missing) response += `<D:propstat><D:prop>${missing}${NOT_FOUND}`;
    return `${response}</D:response>\n`;
  };
}

/** An empty body asks for all properties. */
function readQuestion(propfind: XMLelement | undefined) {
  const kinds = childrenNamed(propfind, "prop", "allprop", "propname");
  if (propfind && kinds.length !== 1)
    throw new HTTPerror(400, "PROPFIND needs exactly one of prop, allprop and propname.");
  const keys = childrenNamed(propfind, "prop", "include").flatMap(elementsOf).map(keyOf);
  if (keys.length > MOST_NAMES_ASKED)
    throw new HTTPerror(413, `PROPFIND can ask for ${MOST_NAMES_ASKED} properties at most.`);
  const kind = kinds[0]?.name;
  return {
    all: kind !== "prop",
    namesOnly: kind === "propname",
    asked: new Set(keys),
  };
}
