import type { BigIntStats } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { makeTarget, segmentsOf } from "../../lib/http/target.js";
import { missingConverters } from "../../lib/images/converters.js";
import { canReduce } from "../../lib/images/sizes.js";
import type { Photo } from "../../lib/inventory/photo.js";
import { isShownEverywhere, turnsOf } from "../../lib/inventory/photo.js";
import { fingerprint } from "../../lib/text/fingerprint.js";
import type { SiteApp } from "./InventoryScript.js";
import type { PictureFacts, PictureSource } from "./pictures.js";
import { IMAGES_PREFIX } from "./routes.js";

const MILLISECONDS_TRUSTED = 2000;
const MOST_REMEMBERED = 2000;
/** How long a reply waits to learn whether a new photo gets its thumbnail. */
const PATIENCE_MILLISECONDS = 10_000;

type Services = Pick<SiteApp, "inventory" | "photos" | "reducer">;

const IMAGES_SEGMENTS = segmentsOf(IMAGES_PREFIX);

/** A photo's file, and the areas besides that of the request that have a say about it. */
export function findOriginal({ photos }: Services, name: string, find = photos.fileFinder()) {
  const target = makeTarget(IMAGES_SEGMENTS.concat(name.includes("/") ? name.split("/") : name), false);
  const file = find(target);
  if (!file) return undefined;
  const { real, stats, guard } = file;
  return { real, stats, areas: [photos.urlDirectory.areas.find(target.path), ...(guard ? [guard] : [])] };
}

export function fileVersion(stats: BigIntStats): string {
  return fingerprint(`${stats.size} ${stats.mtimeNs}`).slice(1, 9);
}

/** Tells pages about photos from the disk, at which it looks every two seconds at most. */
export function pictureSourceFor(services: Services): PictureSource {
  const known = new Map<Photo, PictureFacts & { areas: unknown[]; until: number }>();
  let finder: { find: ReturnType<Services["photos"]["fileFinder"]>; until: number } | undefined;
  const look = (name: string, photo: Photo, now: number) => {
    if (!finder || finder.until < now)
      finder = { find: services.photos.fileFinder(), until: now + MILLISECONDS_TRUSTED / 10 };
    const original = findOriginal(services, name, finder.find);
    const preview = original && services.reducer.cachedPreview(name, original.stats, turnsOf(photo));
    const hasCopy =
      !!preview ||
      isShownEverywhere(name) ||
      (canReduce(name) && !missingConverters([name]) && !(original && services.reducer.hasFailed(original.stats)));
    const until = now + MILLISECONDS_TRUSTED / (preview || !original ? 1 : 10);
    return { version: original && fileVersion(original.stats), preview, hasCopy, areas: original?.areas ?? [], until };
  };
  return (request, name, photo) => {
    let facts = known.get(photo);
    const now = performance.now();
    if (!facts || facts.until < now) {
      if (known.size >= MOST_REMEMBERED) known.clear();
      try {
        facts = look(name, photo, now);
      } catch {
        // The request for the picture meets the same failure, and reports it.
        return { hasCopy: isShownEverywhere(name) };
      }
      known.set(photo, facts);
    }
    // A preview is the photo, however blurred, so it is only for those whom the photo's own area has admitted.
    return facts.areas.every((area) => area === request.area) ? facts : { ...facts, preview: undefined };
  };
}

/** Has the copies of some photos made. Gives for each the reason why it can have none, if that is known in time. */
export function prepareCopies(services: Services, photos: readonly Photo[]): Promise<(string | undefined)[]> {
  const patience = sleep(PATIENCE_MILLISECONDS, undefined, { ref: false });
  const prepare = async (photo: Photo) => {
    const name = services.inventory.nameOf(photo);
    const original = canReduce(name) ? findOriginal(services, name) : undefined;
    return original && services.reducer.prepare(name, original.real, turnsOf(photo));
  };
  return Promise.all(photos.map((photo) => Promise.race([prepare(photo).catch(() => undefined), patience])));
}
