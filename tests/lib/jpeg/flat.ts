import { writeSegment } from "../../../lib/jpeg/segments.js";
import { exifSegment } from "../../support/jpeg.js";

export const segment = (marker, ...bytes) => writeSegment({ marker, body: Buffer.of(...bytes) });
export const scan = (first, last, bits, data) => Buffer.concat([segment(0xda, 1, 1, 0, first, last, bits), data]);
export const oneCodeTable = (name) => segment(0xc4, name, 1, ...Buffer.alloc(16));

/** A plain grey picture in orientation 6, in which two zero bits make a block. */
export function makeFlat({ width = 8, height = 8, marker = 0xc0, precision = 8, ...parts }) {
  const { tables = [oneCodeTable(0x00), oneCodeTable(0x10)], scans = [scan(0, 63, 0, Buffer.alloc(1))] } = parts;
  return Buffer.concat([
    Buffer.of(0xff, 0xd8),
    writeSegment(exifSegment(6)),
    segment(0xdb, 0, ...Buffer.alloc(64, 1)),
    segment(marker, precision, height >> 8, height, width >> 8, width, 1, 1, 0x11, 0),
    ...tables,
    ...scans,
    Buffer.of(0xff, 0xd9),
  ]);
}

/** A progressive picture with a scan for each of `count` coefficients, all but the first of one byte. */
export function thinScans(count, bytes) {
  return Array.from({ length: count }, (_, k) => scan(k, k, 0, Buffer.alloc(k === 0 ? bytes : 1)));
}
