import { promisify } from "node:util";
import { deflate, deflateRaw, inflate, inflateRaw } from "node:zlib";
import { ExifDirectory } from "../../jpeg/ExifDirectory.js";
import { type Box, readBoxes } from "./boxes.js";
import { cleanTIFF } from "./exif.js";
import { readItems } from "./heifItems.js";
import type { PhotoFile, Span } from "./PhotoFile.js";
import { cleanXMP } from "./xmp.js";

/** The version and flags of a full box. */
const VERSION_BYTES = 4;

/** An Exif item starts with the distance from this field's end to the TIFF header (ISO/IEC 23008-12, A.2.1). */
const DISTANCE_BYTES = 4;

const MAX_UNPACKED = { maxOutputLength: 4 * 1024 * 1024 };

/** Cleans HEIC and AVIF, which differ only in how the pixels are coded. */
export async function cleanHEIF(file: PhotoFile): Promise<void> {
  const boxes = await readBoxes(file, { start: 0, end: file.size });
  const meta = boxes.find(({ type }) => type === "meta");
  if (!meta) return;
  const children = await readBoxes(file, { start: meta.bodyStart + VERSION_BYTES, end: meta.end });
  const items = await readItems(file, children);

  // A damaged index can point anywhere, so metadata gets only the room that nothing else lays claim to.
  const taken: Span[] = [
    ...boxes.map((box) => (box.type === "ftyp" || box.type === "moov" ? box : headerOf(box))),
    ...children.map((box) => (box.type === "idat" ? headerOf(box) : box)),
    { start: meta.bodyStart, end: meta.bodyStart + VERSION_BYTES },
    ...items.flatMap(({ kind, extents }) => (kind === "other" ? extents : [])),
  ];
  const metadata = items.filter(({ kind }) => kind !== "other");
  const free = freeParts(
    metadata.flatMap(({ extents }) => extents),
    taken,
  );
  for (const { kind, extents } of metadata) {
    const spans = extents.flatMap((extent) => free.get(extent) ?? []);
    await file.edit(spans, kind === "Exif" ? cleanExifItem : kind === "XMP" ? cleanXMP : cleanPackedXMP);
  }
}

function headerOf({ start, bodyStart }: Box): Span {
  return { start, end: bodyStart };
}

/** Each extent up to where anything else starts. One that starts within something else is left out. */
function freeParts(extents: Span[], taken: Span[]): Map<Span, Span> {
  const all = [...taken, ...extents].sort((a, b) => a.start - b.start);
  const starts = [...new Set(all.map(({ start }) => start))];
  const nextStart = new Map(starts.map((start, at) => [start, starts[at + 1]]));
  const isTaken = new Set(taken);
  const free = new Map<Span, Span>();
  let reach = 0;
  for (const span of all) {
    if (isTaken.has(span)) reach = Math.max(reach, span.end);
    else if (span.start >= reach) {
      reach = Math.min(span.end, nextStart.get(span.start) ?? span.end);
      free.set(span, { start: span.start, end: reach });
    }
  }
  return free;
}

async function cleanExifItem(item: Buffer): Promise<void> {
  if (item.length < DISTANCE_BYTES) return;
  // Some writers leave the field out, or do not count the "Exif" lead that they copied from a JPEG.
  const candidates = [DISTANCE_BYTES + item.readUInt32BE(), 0, 4, 6, 10];
  const start = candidates.find((at) => ExifDirectory.open(item, at));
  if (start === undefined) item.fill(0);
  await cleanTIFF(item.subarray(start ?? DISTANCE_BYTES));
}

/** Versions of libheif differ in whether "deflate" has zlib's header. They fail on a stream that they cannot unpack. */
async function cleanPackedXMP(item: Buffer): Promise<void> {
  const [unpack, pack] = item[0] === 0x78 ? [inflate, deflate] : [inflateRaw, deflateRaw];
  const original = await promisify(unpack)(item, MAX_UNPACKED).catch(() => undefined);
  const packet = Buffer.from(original ?? "");
  await cleanXMP(packet);
  if (original?.equals(packet)) return;
  const packed = await promisify(pack)(packet, { level: 9 });
  (packed.length <= item.length ? packed : await promisify(pack)("")).copy(item.fill(0));
}
