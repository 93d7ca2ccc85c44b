import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { extname, join } from "node:path";
import { paced } from "../async/pace.js";
import { ignoreMissing } from "../files/errors.js";
import { stampOf } from "../files/stamp.js";
import { IMAGES, type Listed, Measure } from "./manifest.js";
import type { NewFiles } from "./NewFiles.js";
import type { SourceFile } from "./SourceFile.js";

/** The photos of a backup folder. Earlier days rely on them, so one that has changed gets a second name. */
export class Pool {
  added = 0;
  readonly #byStamp = new Map<string, Listed>();
  readonly #byChecksum = new Map<string, Listed>();

  constructor(
    private readonly folder: string,
    private readonly writer: NewFiles,
  ) {}

  /** Learns what the last backup has found, so that those photos need not even be read. */
  async remember(files: readonly Listed[]): Promise<void> {
    for await (const file of paced(files)) {
      if (!file.pooled) continue;
      this.#byStamp.set(file.pooled.stamp, file);
      this.#byChecksum.set(file.sha256, file);
    }
  }

  async add(file: SourceFile): Promise<Listed> {
    const stamp = stampOf(file.stats);
    const { size, sha256 } = this.#byStamp.get(stamp) ?? (await Measure.of(file.read()));
    const known = this.#byChecksum.get(sha256)?.pooled;
    // The disk may be a stick, whose file system allows fewer characters.
    const plain = file.name.slice(IMAGES.length + 1).replace(/[<>:"\\|?*\p{Cc}]/gu, "_");
    const second = `${sha256.slice(0, 32)}${extname(plain).slice(0, 10)}`;

    const listed = (measure: Pick<Measure, "size" | "sha256">, name: string, copyStamp: string) => ({
      ...file.listed(measure),
      pooled: { name, stamp, copyStamp },
    });

    // A known copy that is lost or damaged is written again, which mends the earlier days too.
    const names = known ? [known.name] : [plain, second];
    let name = "";
    for (name of names) {
      const copyStamp = await this.#stampOf(name);
      if (!copyStamp) break;
      const isKept =
        copyStamp === known?.copyStamp ||
        (await Measure.of(createReadStream(join(this.folder, name)))).sha256 === sha256;
      if (isKept) return listed({ size, sha256 }, name, copyStamp);
    }
    const written = new Measure();
    await this.writer.write(join(this.folder, name), written.through(file.read()));
    this.added++;
    return listed(written, name, await this.#stampOf(name));
  }

  /** Without the inode, which FAT makes up anew at each mount. Empty for a missing file. */
  async #stampOf(name: string): Promise<string> {
    const stats = await stat(join(this.folder, name)).catch(ignoreMissing);
    return stats ? `${stats.size}-${stats.mtimeMs}` : "";
  }
}
