import type { IncomingMessage, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import type { Soon } from "../../lib/async/soon.js";
import { chooseCoding, compress, isCompressible } from "../../lib/http/codings.js";
import { HTTPerror, type ReplyHeaders } from "../../lib/http/HTTPerror.js";
import { discard, type Reply } from "../../lib/http/reply.js";
import type { Connection, HTTPrequest } from "./HTTPrequest.js";

/** How long the rest of a refused body is read and dropped: while it keeps coming, and in all. */
const LINGER = { silence: 2000, total: 30_000 };

/** The replies that are ready, each followed by its body. */
let ready: [ServerResponse, Buffer | undefined][] = [];
let latestSocket: unknown;

/**
 * The replies of one turn of the event loop leave together at its end. Parsing many requests and then writing many
 * replies keeps each in the processor's cache, and wakes the receiver less often.
 */
function endWithTurn(outgoing: ServerResponse, body: Buffer | undefined): void {
  // A connection that asks twice in a row has the daemon to itself, and would wait for nobody.
  const isAlone = ready.length === 0 && outgoing.socket === latestSocket;
  latestSocket = outgoing.socket;
  if (isAlone) return void outgoing.end(body);
  if (ready.push([outgoing, body]) > 1) return;
  setImmediate(() => {
    const leaving = ready;
    ready = [];
    for (const [each, itsBody] of leaving) each.end(itsBody);
  });
}

/** One request and its reply on a socket. This is the only place that writes replies. */
export class Exchange implements Connection {
  /** The bytes of the body that were handed to the socket. */
  bytesSent = 0;
  /** Undefined if the request could not be understood. */
  request: HTTPrequest | undefined;
  #isRecorded = false;

  constructor(
    readonly incoming: IncomingMessage,
    readonly outgoing: ServerResponse,
    private awaitsContinue: boolean,
    private readonly recorder: { record(exchange: Exchange): void },
  ) {}

  get protocol(): string {
    return `HTTP/${this.incoming.httpVersion}`;
  }

  get sentTarget(): string | undefined {
    return this.incoming.url;
  }

  async *openBody(): AsyncGenerator<Buffer> {
    if (this.awaitsContinue) this.outgoing.writeContinue();
    this.awaitsContinue = false;
    try {
      // A handler that stops reading must leave the socket open for its error.
      yield* this.incoming.iterator({ destroyOnReturn: false });
    } catch (cause) {
      throw new HTTPerror(400, "The request broke off before its end.", { cause });
    }
    // The client has been told that it took too long, so the rest must not complete the request after all.
    if (this.incoming.socket.writableEnded) throw new HTTPerror(408, "The request ended after its connection.");
  }

  onAbort(callback: () => void): void {
    const { outgoing } = this;
    if (this.incoming.socket.destroyed) callback();
    else outgoing.setMaxListeners(0).once("close", () => outgoing.writableFinished || callback());
  }

  /** Synchronous for a body that is ready. Rejects if a streamed body fails, which also ends the connection. */
  send(reply: Reply): Soon<void> {
    return this.#send(this.request?.site.finish(this.request, reply) ?? reply);
  }

  #send(reply: Reply): Soon<void> {
    const { status, body } = reply;
    const { method, headers: asked } = this.incoming;
    if (typeof body === "string") return this.#sendText(reply, body, asked["accept-encoding"]?.toString());

    const hasNoBody = status === 204 || status === 304;
    const isStream = body !== undefined && !Buffer.isBuffer(body);
    let { headers } = reply;
    if (!hasNoBody && !isStream && headers?.["Content-Length"] === undefined) {
      headers = { ...headers, "Content-Length": body?.length ?? 0 };
    }
    try {
      this.outgoing.writeHead(status, reply.statusText, headers);
    } catch (error) {
      discard(reply);
      throw error;
    }

    if (method === "HEAD" || hasNoBody) {
      discard(reply);
      return this.#end();
    }
    if (isStream) {
      // A body of unknown length may be long in coming.
      if (headers?.["Content-Length"] === undefined) this.#flushHeaders();
      return this.#pump(body, Number(headers?.["Content-Length"]));
    }
    this.bytesSent = body?.length ?? 0;
    return this.#end(body);
  }

  #sendText(reply: Reply, text: string, accepted: string | undefined): Soon<void> {
    const { headers = {} } = reply;
    // A handler that sets an entity tag has tied it to these very bytes.
    const mayCompress = isCompressible(String(headers["Content-Type"]), text.length) && !headers.ETag;
    const coding = mayCompress ? chooseCoding(accepted) : undefined;
    const sendAs = (body: Buffer) => {
      // An object that was made by spreading is slow to add to.
      const sent: ReplyHeaders = Object.assign({}, headers);
      if (mayCompress)
        sent.Vary = headers.Vary ? [headers.Vary, "Accept-Encoding"].flat().join(", ") : "Accept-Encoding";
      if (coding) [sent["Content-Encoding"], sent["Content-Length"]] = [coding, body.length];
      else if (reply.status === 200) sent["Content-Length"] ??= body.length;
      return this.#send({ ...reply, headers: sent, body });
    };
    return coding ? compress(text, coding, "once").then(sendAs) : sendAs(Buffer.from(text));
  }

  async #pump(body: Readable, length: number): Promise<void> {
    const { outgoing } = this;
    let aborted = false;
    let wake = () => {};
    const drained = () => wake();
    outgoing.on("drain", drained);
    this.onAbort(() => {
      aborted = true;
      body.destroy();
      wake();
    });
    try {
      for await (const chunk of body) {
        this.bytesSent += Buffer.byteLength(chunk);
        // With its last byte the client has the whole reply, however long the stream takes to end.
        if (this.bytesSent >= length) this.#record();
        if (outgoing.write(chunk) || aborted) continue;
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      this.#end();
    } catch (error) {
      // The status has gone out. A broken connection is the only way left to say that the body is not whole.
      outgoing.destroy();
      this.#record();
      if (!aborted) throw error;
    } finally {
      // The last reply stays in memory until the next, and its body may hold a whole backup's tables.
      outgoing.off("drain", drained);
    }
  }

  /** Node's own method sends them as UTF-8, which encodes the bytes above 127 twice. A write sends them as they are. */
  #flushHeaders(): void {
    this.outgoing.write(Buffer.alloc(0));
    // A reply that may have no body ignores the write.
    this.outgoing.flushHeaders();
  }

  #record(): void {
    if (this.#isRecorded) return;
    this.#isRecorded = true;
    this.recorder.record(this);
  }

  /**
   * Closing a socket with unread data resets it, and the client may lose the reply (RFC 9112, section 9.6). Browsers
   * do not even look for one until they have sent everything. So the rest of a refused body is read for a while.
   */
  #end(body?: Buffer): void {
    const { incoming, outgoing } = this;
    const { headers, socket } = incoming;
    this.#record();
    const hasBody = headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
    if (!hasBody || incoming.readableEnded || this.awaitsContinue || socket.destroyed) {
      endWithTurn(outgoing, body);
      return;
    }
    if (body?.length) outgoing.write(body);
    else this.#flushHeaders();
    const giveUp = () => outgoing.end(() => socket.destroy());
    const silence = setTimeout(giveUp, LINGER.silence);
    const total = setTimeout(giveUp, LINGER.total);
    outgoing.once("close", () => {
      clearTimeout(silence);
      clearTimeout(total);
    });
    // A reader that was abandoned keeps the stream paused for as long as it listens.
    incoming.removeAllListeners("readable");
    incoming.on("data", () => silence.refresh());
    incoming.once("end", () => outgoing.end());
    incoming.resume();
  }
}
