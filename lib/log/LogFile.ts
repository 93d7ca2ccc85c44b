import { resolve } from "node:path";
import { within } from "../async/within.js";
import { Courier, type RotationLimits } from "./Courier.js";
import type { Log } from "./Log.js";
import { blockSizeOf } from "./Ring.js";
import { RingFile } from "./RingFile.js";
import { Troubles } from "./Troubles.js";

const PAGE = 4096;
const MEBIBYTE = 2 ** 20;

const BATCH_MILLISECONDS = 50;
const RETRY_MILLISECONDS = 1000;
const DROP_REPORT_MILLISECONDS = 60_000;
const PATIENCE_MILLISECONDS = 5000;

export interface LogFileOptions extends Partial<RotationLimits> {
  /** In bytes, rounded up to whole pages. */
  ringSize?: number;
  /** Where failures, drops and torn records are reported. They are never written into the file itself. */
  log?: Log;
}

/**
 * A log file whose lines survive the death of the process: they go to the ring in `FILE.ring` at once, and from there
 * to the log in batches, off the main thread. Once it is constructed, nothing throws and nothing waits for the log.
 */
export class LogFile {
  readonly path: string;
  /** In bytes, without the newline. A longer line is counted as dropped. */
  readonly maxLineLength: number;
  /** Resolves once the ring is in its file, or has been found unable to be. Lines before that wait in memory. */
  readonly ready: Promise<void>;
  log: Log | undefined;

  readonly #troubles = new Troubles(() => this.log);
  readonly #tasks: { write: string; keepRing: string };
  readonly #ringFile: RingFile;
  readonly #courier: Courier;
  /** The lines of this turn of the event loop. */
  #turn = "";
  #endOfTurn: NodeJS.Immediate | undefined;
  #timer: NodeJS.Timeout | undefined;
  #round: Promise<unknown> | undefined;
  #closed = false;
  #reportedDrops = 0;
  #nextDropReport = 0;
  #nextRingCheck = 0;

  constructor(path: string, options: LogFileOptions = {}) {
    const { ringSize = MEBIBYTE, rotateSize = 10 * MEBIBYTE, totalSize = 10 * rotateSize } = options;
    if (!(ringSize > 0 && ringSize <= 1024 * MEBIBYTE)) throw new RangeError(`a ring cannot have ${ringSize} bytes`);
    if (!(rotateSize >= 0 && totalSize >= rotateSize)) {
      throw new RangeError(`a log cannot rotate at ${rotateSize} bytes within a total of ${totalSize}`);
    }
    const size = Math.ceil(ringSize / PAGE) * PAGE;
    this.path = resolve(path);
    this.log = options.log;
    this.maxLineLength = blockSizeOf(size) - 1;
    this.#tasks = { write: `write ${this.path}`, keepRing: `keep the ring ${this.path}.ring` };
    this.#ringFile = new RingFile(`${this.path}.ring`, size, {
      warn: (message) => this.log?.warn(message),
      failed: (error) => this.#troubles.fail(this.#tasks.keepRing, error),
    });
    this.#courier = new Courier(this.path, this.#ringFile, { rotateSize, totalSize }, this.#troubles);
    process.on("exit", this.#commit);
    this.ready = this.#secureRing().then(() => this.#courier.tidy());
    void this.#startRound(this.ready);
  }

  /** How many lines were given up, including any that the process before did not get to report. */
  get dropped(): number {
    return this.#reportedDrops + this.#ringFile.ring.ledger.dropped;
  }

  /** What fails at present, if anything. */
  get errorCondition(): string | undefined {
    return this.#troubles.condition;
  }

  /** Takes a line without its newline. It is in the ring file by the end of this turn, or on return if `urgent`. */
  write(line: string, urgent = false): void {
    if (this.#closed) return;
    // Joining strings is the cheapest way to gather a turn: it is encoded once, straight into its block.
    this.#turn += `${line}\n`;
    if (urgent || this.#turn.length > this.maxLineLength / 8) this.#commit();
    else this.#endOfTurn ??= setImmediate(this.#endTurn);
  }

  /** Closes the log and opens it again by its name. */
  reopen(): Promise<boolean> {
    this.#courier.reopen();
    return this.flush();
  }

  /** Says whether the lines so far have reached the log. Those that have not within the time stay in the ring. */
  flush(milliseconds = PATIENCE_MILLISECONDS): Promise<boolean> {
    return within(milliseconds, this.#drain());
  }

  /** Flushes, lets a compression finish, and gives up the ring. Later lines are ignored. */
  async close(milliseconds = PATIENCE_MILLISECONDS): Promise<boolean> {
    let drained = false;
    const finish = async () => {
      drained = await this.#drain();
      await this.#courier.tidied();
      // What went wrong meanwhile may have been reported to this very file.
      if (drained && this.#waiting) drained = await this.#drain();
      return drained;
    };
    await within(milliseconds, finish());
    this.#reportDrops();
    this.#commit();
    this.#closed = true;
    clearTimeout(this.#timer);
    process.off("exit", this.#commit);
    // Not awaited, since it waits for a write that may hang.
    void this.#courier.close();
    await this.#ringFile.close();
    return drained && !this.#waiting;
  }

  readonly #endTurn = () => {
    this.#endOfTurn = undefined;
    this.#commit();
  };

  readonly #commit = () => {
    if (this.#turn === "") return;
    this.#ringFile.ring.append(this.#turn);
    this.#turn = "";
    this.#schedule();
  };

  readonly #tick = () => {
    this.#timer = undefined;
    if (performance.now() >= this.#nextDropReport) this.#reportDrops();
    if (!this.#round) void this.#startRound();
  };

  get #waiting(): boolean {
    return this.#turn !== "" || this.#ringFile.ring.pendingBytes > 0;
  }

  /** A log that fails is tried again at leisure, and does not keep the process alive. */
  #schedule(): void {
    const { ring } = this.#ringFile;
    if (this.#closed) return;
    if (this.#troubles.has(this.#tasks.write)) this.#timer ??= setTimeout(this.#tick, RETRY_MILLISECONDS).unref();
    else if (ring.pendingBytes > ring.size / 8 && !this.#round) void this.#startRound();
    else this.#timer ??= setTimeout(this.#tick, BATCH_MILLISECONDS);
  }

  async #drain(): Promise<boolean> {
    this.#commit();
    await this.#round;
    if (this.#closed) return !this.#waiting;
    await (this.#round ?? this.#startRound());
    return !this.#troubles.has(this.#tasks.write);
  }

  /** One round is under way at a time. */
  #startRound(after = Promise.resolve()): Promise<unknown> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#round = after
      .then(() => this.#deliver())
      .finally(() => {
        this.#round = undefined;
        if (this.#waiting) this.#schedule();
      });
    return this.#round;
  }

  async #deliver(): Promise<void> {
    if (performance.now() >= this.#nextRingCheck) await this.#secureRing();
    if (this.#closed) return;
    const delivered = await this.#troubles.attempt(this.#tasks.write, async () => {
      await this.#courier.deliver();
      this.#ringFile.removeIfStale();
    });
    if (this.#closed) await this.#courier.close();
    else if (delivered) this.#reportDrops();
  }

  async #secureRing(): Promise<void> {
    await this.#troubles.attempt(this.#tasks.keepRing, () => this.#ringFile.secure());
    this.#nextRingCheck = performance.now() + RETRY_MILLISECONDS;
  }

  #reportDrops(): void {
    const { ring } = this.#ringFile;
    const count = ring.ledger.dropped;
    if (count === 0) return;
    const total = this.dropped;
    this.#nextDropReport = performance.now() + DROP_REPORT_MILLISECONDS;
    this.log?.warn(`${this.path}: dropped ${count} lines for which the ring had no room (${total} in all)`);
    this.#reportedDrops += count;
    ring.countDropped(-count);
  }
}
