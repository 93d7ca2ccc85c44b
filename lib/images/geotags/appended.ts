import { type Box, readBoxes } from "./boxes.js";
import type { PhotoFile } from "./PhotoFile.js";
import { cleanXMP } from "./xmp.js";

const MAX_FINDS = 100;
const MAX_SEARCHED_BYTES = 1024 * 1024;

/** A position in QuickTime's, 3GPP's or a maker's form, or XMP. */
const TELLS_PLACE = /[\xa9@]xyz|loci|location|gps|xmpmeta/i;

/** Boxes that are too distinct to turn up by chance, wherever a maker has put them in a JPEG or HEIF file. */
const BOXES: [type: RegExp, clean: (file: PhotoFile, box: Box) => Promise<unknown>][] = [
  [/moov\0\0\0.mvhd/s, cleanMovie],
  // XMP (XMP part 3, 1.2.7.1)
  [/uuid\xbe\x7a\xcf\xcb\x97\xa9\x42\xe8/, (file, box) => file.edit([{ ...box, start: box.bodyStart + 16 }], cleanXMP)],
  // Content credentials (C2PA), which repeat the Exif tags.
  [/uuid\xd8\xfe\xc3\xd6..\x48\x3c\x92\x97/s, free],
];
const COUNTRY_CODE = /\0\0\xa1\n.\0\0\0MCC_Data/s;

const ANY = new RegExp([...BOXES.map(([type]) => type), COUNTRY_CODE].map(({ source }) => source).join("|"), "s");

/** Cleans what comes with a picture: the tags of a motion photo's video, and Samsung's data. */
export async function cleanAppended(file: PhotoFile): Promise<void> {
  // Of a sound file, no byte is in more than two of these boxes. Any beyond that are erased, which takes no time.
  let room = 2 * file.size;
  for (let at = 4, count = 0; count < MAX_FINDS; at++, count++) {
    at = await file.find(ANY, at);
    if (at === file.size) return;
    const text = await file.text(at, 32);
    const [, clean] = BOXES.find(([type]) => text.search(type) === 0) ?? [];
    const [start, length] = [at - 4, (await file.read(at - 4, 4)).readUInt32BE()];
    if (!clean) await cleanCountryCode(file, at);
    // A box whose size leads beyond the file is damaged, and may hide the picture.
    else if (start + length <= file.size) {
      room -= length;
      await (room < 0 ? free : clean)(file, { type: "", start, bodyStart: at + 4, end: start + length });
    }
  }
}

async function cleanMovie(file: PhotoFile, parent: Box): Promise<void> {
  for (const box of await readBoxes(file, { start: parent.bodyStart, end: parent.end })) {
    if (box.type === "trak" && parent.type !== "trak") await cleanMovie(file, box);
    if (!["udta", "meta", "uuid"].includes(box.type)) continue;
    const length = box.end - box.bodyStart;
    if (length > MAX_SEARCHED_BYTES || TELLS_PLACE.test(await file.text(box.bodyStart, length))) await free(file, box);
  }
}

async function free(file: PhotoFile, { start, bodyStart, end }: Box): Promise<void> {
  await file.write(start + 4, Buffer.from("free"));
  await file.fill({ start: bodyStart, end }, "\0");
}

/** Samsung notes the country of the mobile network in a record, whose type an index at the end of the file repeats. */
async function cleanCountryCode(file: PhotoFile, at: number): Promise<void> {
  const [record = ""] = /^.{16}\d*/s.exec(await file.text(at, 24)) ?? [];
  await file.fill({ start: at, end: at + record.length }, "\0");
  const index = await file.find(/SEFH.\0\0\0.\0\0\0/s, at);
  const [before] = /^(?:.{12})+?(?=\0\0\xa1\n)/s.exec(await file.text(index, 4096)) ?? [];
  if (before) await file.write(index + before.length, Buffer.alloc(4));
}
