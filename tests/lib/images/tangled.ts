import { exifAPP1, jpegWith, makeExif, pack } from "../../support/images.js";
import { box, bytes, exifItem, LOCATED_XMP, makeHEIF, makePNG, makeWebP, pngChunk } from "./fixtures.js";

const BYTES = 200_000;

const times = (count, one) => Array(count).fill(one);

/** A JPEG, followed by 100 boxes that each hold all the later ones. */
function nested(head, content) {
  const heads = Array.from({ length: 100 }, (_, at) => {
    return bytes(pack("MM", 4, [(100 - at) * (4 + head.length) + content.length]), head);
  });
  return bytes(jpegWith([]), ...heads, content);
}

/** Files of up to 200 kB with a place in them, made to keep its removal busy. Each is a type and a maker. */
export const TANGLED = {
  "14,000 Exif segments": ["jpg", () => jpegWith([...times(14_000, exifAPP1(bytes("bad!"))), exifAPP1(makeExif())])],
  "15,000 Exif chunks": ["png", () => makePNG([...times(15_000, pngChunk("eXIf", "x")), pngChunk("eXIf", makeExif())])],
  "20,000 Exif chunks": ["webp", () => makeWebP(...times(20_000, ["EXIF", bytes("xx")]), ["EXIF", makeExif()])],
  "100 nested movies": [
    "jpg",
    () => nested("moov\0\0\0\x10mvhd", bytes(...times(BYTES / 8, box("udta")), box("udta", LOCATED_XMP))),
  ],
  "100 nested XMP boxes": [
    "jpg",
    () => nested("uuid\xbe\x7a\xcf\xcb\x97\xa9\x42\xe812345678", bytes("<a/>".repeat(BYTES / 4), LOCATED_XMP)),
  ],
  "9,800 extents": [
    "heic",
    () => makeHEIF(exifItem(bytes(makeExif(), Buffer.alloc(BYTES / 4))), " ".repeat(4900), { extents: 4900 }),
  ],
};
