import { open } from "node:fs/promises";
import { useOptimiser } from "../async/optimiser.js";
import { cleanAppended } from "./geotags/appended.js";
import { cleanGIF } from "./geotags/gif.js";
import { cleanHEIF } from "./geotags/heif.js";
import { cleanJPEG } from "./geotags/jpeg.js";
import { PhotoFile } from "./geotags/PhotoFile.js";
import { cleanPNG } from "./geotags/png.js";
import { cleanVideo } from "./geotags/video.js";
import { cleanWebP } from "./geotags/webp.js";
import type { ImageType } from "./type.js";

const CLEANERS = {
  jpg: [cleanJPEG, cleanVideo, cleanAppended],
  png: [cleanPNG],
  webp: [cleanWebP],
  gif: [cleanGIF],
  heic: [cleanHEIF, cleanVideo, cleanAppended],
  avif: [cleanHEIF, cleanVideo, cleanAppended],
};

/**
 * Overwrites what a photo says about where it was taken, and tells whether anything was removed. The pixels, the
 * length and every offset stay. Metadata that is too damaged to be sure of is blanked; only I/O errors are thrown.
 * The file is edited in place, so nobody else may see it yet.
 */
export function removeGeotags(file: string, type: ImageType): Promise<boolean> {
  return cleanFile(file, type, false);
}

/** Whether `removeGeotags` would change the file. */
export function holdsGeotags(file: string, type: ImageType): Promise<boolean> {
  return cleanFile(file, type, true);
}

async function cleanFile(file: string, type: ImageType, isTrial: boolean): Promise<boolean> {
  useOptimiser();
  const handle = await open(file, isTrial ? "r" : "r+");
  try {
    const photo = new PhotoFile(handle, (await handle.stat()).size, isTrial);
    for (const clean of CLEANERS[type]) await clean(photo);
    await photo.flush();
    if (photo.changed && !isTrial) await handle.sync();
    return photo.changed;
  } finally {
    await handle.close();
  }
}
