import { paced } from "../../async/pace.js";
import type { Soon } from "../../async/soon.js";
import { toCSV, toWorkbook } from "./exportBoxes.js";
import { offlineCopy } from "./offlineCopy.js";

interface Format {
  stem: string;
  ending: string;
  /** Refuses before the first byte where the format has no way to say that something is missing. */
  make(...given: Parameters<typeof offlineCopy>): Soon<AsyncIterable<string | Buffer>>;
}

/** What the command and the page can export. */
export const EXPORTS: Record<"csv" | "items" | "xlsx" | "html", Format> = {
  csv: { stem: "boxes", ending: "csv", make: (inventory) => paced(toCSV(inventory)) },
  items: { stem: "items", ending: "csv", make: (inventory) => paced(toCSV(inventory, "items")) },
  xlsx: { stem: "boxes", ending: "xlsx", make: (inventory) => toWorkbook(inventory) },
  html: {
    stem: "boxes",
    ending: "html",
    make(inventory, ...rest) {
      inventory.checkReadable();
      return offlineCopy(inventory, ...rest);
    },
  },
};

export const FORMAT_NAMES = "csv, items, xlsx or html";

export function isFormat(name: string): name is keyof typeof EXPORTS {
  return Object.hasOwn(EXPORTS, name);
}
