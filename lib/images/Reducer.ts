import { type BigIntStats, readFileSync, statSync } from "node:fs";
import { readFile, rm, stat } from "node:fs/promises";
import { Turns } from "../async/Turns.js";
import { writeAtomically } from "../files/atomic.js";
import { errorMessage } from "../files/errors.js";
import { stampFile, stampOf } from "../files/stamp.js";
import type { Log } from "../log/Log.js";
import { formatSize } from "../text/sizes.js";
import { convertersFor } from "./converters.js";
import { makeCopies } from "./makeCopies.js";
import { ReducingThread } from "./ReducingThread.js";
import { reducedPath } from "./reducedPaths.js";
import { ALL_COPIES, type Copy } from "./sizes.js";
import { IMAGE_TYPE_NAMES, type ImageType, imageTypeOfFile } from "./type.js";

const LARGEST_FILE = 256e6;
const MOST_FAILURES_REMEMBERED = 10_000;

/** A converter may have failed for want of memory or of a plug-in, and those can come without our noticing. */
const RETRY_MILLISECONDS = 3_600_000;

/** A copy, or a sentence on why there is none. */
type Result = Buffer | string;

/** The copies that one decoding of a photo is to give. */
interface Task {
  name: string;
  file: string;
  stamp: string;
  type: ImageType;
  turns: number;
  /** Whether a page is waiting for it. */
  isUrgent: boolean;
  copies: Map<Copy, { result: Promise<Result>; settle(result: Result | Promise<Result>): void }>;
}

/** Makes reduced copies of photos, one photo at a time and off the event loop, and keeps them on disk. */
export class Reducer {
  readonly #thread: ReducingThread;
  readonly #lane = new Turns();
  readonly #waiting: Task[] = [];
  #running: Task | undefined;
  /** By the stamps of files that could not be reduced, so that they are not tried for every visitor. */
  readonly #failures = new Map<string, { reason: string; converters: string; until: number }>();

  constructor(
    private readonly cacheFolder: string,
    private readonly log: Log,
    idleSeconds = 10,
  ) {
    this.#thread = new ReducingThread(idleSeconds);
  }

  get isWorkerRunning(): boolean {
    return this.#thread.isRunning;
  }

  /**
   * The reduced copy of the photo `name` in `file`, upright and then turned clockwise by `turns` quarters. Undefined
   * where there is none to be had: the original must do.
   */
  async reduce(name: string, file: string, size: Copy, turns = 0): Promise<Buffer | undefined> {
    const result = await this.#get(name, file, size, turns, true);
    return typeof result === "string" ? undefined : result;
  }

  /**
   * Makes all copies of a new photo, after any that a page is waiting for. It is done once the thumbnail is there, or
   * gives a sentence for the uploader on why there can be none. It never throws.
   */
  async prepare(name: string, file: string, turns = 0): Promise<string | undefined> {
    const result = await this.#get(name, file, "thumbnail", turns, false).catch((error) => {
      this.log.warn(`${file}: ${errorMessage(error)}`);
      return "The stored file cannot be read.";
    });
    return typeof result === "string" ? result : undefined;
  }

  /** Whether the last attempt at a file has failed. */
  hasFailed(stats: BigIntStats): boolean {
    return (this.#failures.get(stampOf(stats))?.until ?? 0) > Date.now();
  }

  /** The preview as a data: URL, if it has been made. That happens whenever a thumbnail is. */
  cachedPreview(name: string, original: BigIntStats, turns = 0): string | undefined {
    const path = reducedPath(this.cacheFolder, name, "preview", turns);
    try {
      const kept = statSync(path, { bigint: true, throwIfNoEntry: false });
      if (!kept || !isCurrent(kept, original)) return undefined;
      return `data:image/jpeg;base64,${readFileSync(path, "base64")}`;
    } catch {
      return undefined;
    }
  }

  async #get(name: string, file: string, size: Copy, turns: number, isUrgent: boolean): Promise<Result> {
    const original = await stat(file, { bigint: true });
    const path = reducedPath(this.cacheFolder, name, size, turns);
    const stamp = stampOf(original);
    const isWanted = (task?: Task) =>
      task?.name === name && task.stamp === stamp && task.turns === turns && task.copies.has(size);
    const findTask = () => [this.#running, ...this.#waiting].find(isWanted);

    // It may finish while the disk is being asked.
    const earlier = findTask();
    const kept = await stat(path, { bigint: true }).catch(() => undefined);
    const cached = kept && isCurrent(kept, original) && (await readFile(path).catch(() => undefined));
    if (cached) return cached;

    if (original.size > LARGEST_FILE) return `It is larger than ${formatSize(LARGEST_FILE)}.`;
    const type = await imageTypeOfFile(file);
    if (!type) return `It is not a ${IMAGE_TYPE_NAMES} picture.`;
    const failure = this.#failures.get(stamp);
    if (failure && failure.until > Date.now() && failure.converters === stampConverters(type)) return failure.reason;

    // A JPEG is decoded faster for a thumbnail alone. The other types take as long for any size.
    const sizes = isUrgent && type === "jpg" && size !== "screen" ? ALL_COPIES.slice(0, -1) : ALL_COPIES;
    const task = earlier ?? findTask() ?? this.#enqueue({ name, file, stamp, type, turns, isUrgent }, sizes);
    task.isUrgent ||= isUrgent;
    return task.copies.get(size)?.result as Promise<Result>;
  }

  #enqueue(photo: Omit<Task, "copies">, sizes: Copy[]): Task {
    const task: Task = { ...photo, copies: new Map() };
    for (const size of sizes) {
      let settle: (result: Result | Promise<Result>) => void = () => {};
      const result = new Promise<Result>((resolve) => {
        settle = resolve;
      });
      task.copies.set(size, { result, settle });
    }
    this.#waiting.push(task);
    void this.#lane.take(() => this.#runNext());
    return task;
  }

  async #runNext(): Promise<void> {
    const urgent = this.#waiting.findIndex(({ isUrgent }) => isUrgent);
    const [task] = this.#waiting.splice(Math.max(urgent, 0), 1) as [Task];
    const { file, stamp, type, turns, copies } = task;
    const converters = stampConverters(type);
    this.#running = task;
    // In order, so that the preview is on disk when the thumbnail is.
    const writes = new Turns();
    try {
      await makeCopies(this.#thread, type, { file, sizes: [...copies.keys()], turns }, (size, jpeg) =>
        copies.get(size)?.settle(writes.take(() => this.#keep(task, size, jpeg))),
      );
    } catch (error) {
      const reason = errorMessage(error);
      if (this.#failures.size >= MOST_FAILURES_REMEMBERED) this.#failures.clear();
      this.#failures.set(stamp, { reason, converters, until: Date.now() + RETRY_MILLISECONDS });
      for (const { settle } of copies.values()) settle(reason);
      this.log.warn(`${file}: ${reason} The original is shown in place of a reduced copy.`);
    }
    await Promise.all([...copies.values()].map(({ result }) => result));
    this.#running = undefined;
  }

  /** A photo that was replaced or deleted meanwhile must not leave a copy behind. */
  async #keep({ name, file, stamp, turns }: Task, size: Copy, jpeg: Buffer): Promise<Buffer> {
    if (stampFile(file) !== stamp) return jpeg;
    const path = reducedPath(this.cacheFolder, name, size, turns);
    try {
      await writeAtomically(path, jpeg);
      if (stampFile(file) !== stamp) await rm(path, { force: true });
    } catch (error) {
      this.log.warn(`cannot keep a reduced photo: ${errorMessage(error)}`);
    }
    return jpeg;
  }
}

/** The change time moves even when a restored or turned photo keeps its date. */
function isCurrent(copy: BigIntStats, original: BigIntStats): boolean {
  return copy.size > 0 && copy.mtimeNs > original.ctimeNs;
}

/** Changes when one is installed or replaced. */
function stampConverters(type: ImageType): string {
  return convertersFor(type)
    .map(({ program }) => stampFile(program))
    .join();
}
