import { Ring } from "../../../lib/log/Ring.js";
import { HEADER_LENGTH } from "../../../lib/log/ringHeader.js";
import { activeBlock, OVERHEAD, writeHeader } from "../../../lib/regions/circularBlock.js";

const SIZE = 200_000;

export function ringWith(...blocks) {
  const bytes = Buffer.alloc(SIZE);
  const ring = Ring.create({ bytes });
  for (const lines of blocks) ring.append(lines);
  return bytes;
}

/** Rings that hold the line "sound", and after it block headers that invite a checksum of much of the ring each. */
export const FALSE_BLOCKS = {
  "every 16 bytes that reaches to the end": () => withFalseBlocks(16, SIZE),
  "every 16 bytes of the largest size allowed": () => withFalseBlocks(16, SIZE / 4),
  "every 1,024 bytes that reaches to the end": () => withFalseBlocks(1024, SIZE),
};

function withFalseBlocks(step, longest) {
  const bytes = ringWith("sound\n");
  const region = bytes.subarray(HEADER_LENGTH);
  for (let offset = 1024; offset + OVERHEAD < region.length; offset += step)
    writeHeader(region, activeBlock(offset, offset, Math.min(region.length - offset - OVERHEAD, longest)));
  return bytes;
}
