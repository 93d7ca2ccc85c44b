import { Refusal } from "../errors/Refusal.js";
import { unguard } from "../table/delimited.js";
import { blankRow, fieldsOf, type Row } from "../table/schema.js";
import { detached } from "../text/detached.js";
import { figure } from "../text/numbers.js";
import { quote } from "../text/problems.js";
import { idInLabel } from "./labelText.js";

export const BOX_SCHEMA = {
  key: "boxId",
  headers: {
    boxId: ["BoxId", "Box number", "Box no", "Id", "Box"],
    boxSize: ["BoxSize", "Size"],
    weight: ["Weight"],
    contentType: ["ContentType", "Contents", "Content"],
    description: ["Description"],
    location: ["Location"],
    destination: ["Destination", "Destination room", "Room"],
    fragile: ["Fragile"],
    state: ["State"],
    inside: ["Inside"],
    formerIds: ["FormerIds"],
  },
} as const;

export type BoxField = keyof typeof BOX_SCHEMA.headers;
export type Box = Row<BoxField>;
export type BoxValues = Partial<Record<BoxField, string>>;

export const BLANK_BOX = blankRow<BoxField>(BOX_SCHEMA);

/** The fields that a form or a program may set. A box gets its former ids by being renamed. */
export const EDITABLE_FIELDS = fieldsOf<BoxField>(BOX_SCHEMA).filter((field) => field !== "formerIds");

/** What pages and messages call each field. */
export const FIELD_NAMES: Record<BoxField, string> = {
  boxId: "Box id",
  boxSize: "Size",
  weight: "Weight",
  contentType: "Contents",
  description: "Description",
  location: "Where it is",
  destination: "Destination room",
  fragile: "Fragile",
  state: "State",
  inside: "Inside box",
  formerIds: "Former ids",
};

export const STATES = ["packed", "loaded", "delivered", "unpacked"] as const;

const LONGEST_ID = 64;
export const LONGEST_TEXT = 1000;
export const LONGEST_DESCRIPTION = 20_000;

/** A value that cannot be stored. */
export class FieldError extends Refusal {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super("invalid", message);
  }
}

/** What ids are matched by: neither case nor Unicode form counts. */
export function keyOf(id: string): string {
  const lower = id.trim().toLowerCase();
  // Through upper case, so that "ß" meets "SS", and the two lower-case sigmas meet.
  return /[^ -~]/.test(lower) ? lower.normalize("NFKC").toUpperCase().toLowerCase().normalize("NFKC") : lower;
}

/** The ids that a box had before, one a line, which its old labels still carry. */
export function formerIdsOf({ formerIds }: Box): string[] {
  return formerIds ? formerIds.split("\n").filter((id) => id.trim()) : [];
}

/** Every id that leads to a box, its present one last. */
export function idsOf(box: Box): string[] {
  return [...formerIdsOf(box), box.boxId];
}

/** The headers and texts of the columns that the owner has added, as they are shown. */
export function otherColumnsOf({ others }: Pick<Box, "others">): [header: string, text: string][] {
  return [...(others ?? [])].map(([header, cell]) => [header, unguard(cell)]);
}

/** A box is packed until someone says otherwise. A spreadsheet may have put any word here. */
export function stateOf({ state }: Pick<Box, "state">): string {
  return state.toLowerCase() || "packed";
}

const NO = /^(|n|no|false|off|0|-|nein|falsch|non|faux|falso|nee|onwaar)$/i;
const YES = /^(y|yes|true|on|1|x|fragile|✓|✔)$/i;

/** Better a needless warning than a missing one: whatever is not a no is a yes. */
export function isFragile({ fragile }: Pick<Box, "fragile">): boolean {
  return !NO.test(fragile);
}

/** Text as it is stored: trimmed, with "\n" for line breaks. Throws a FieldError for what no table can hold. */
export function cleanText(field: string, name: string, text: string, longest: number): string {
  const clean = text.replace(/\r\n?/g, "\n").replaceAll("\ufeff", "").trim();
  if (clean.length > longest && [...clean].length > longest) {
    throw new FieldError(field, `${name}: at most ${figure(longest)} characters fit here.`);
  }
  const [odd] = /[^\P{Cc}\t\n]|\p{Cs}/u.exec(clean) ?? [];
  if (odd) throw new FieldError(field, `${name}: the character ${codePoint(odd)} cannot be stored.`);
  return detached(clean);
}

export function cleanId(text: string, field = "boxId"): string {
  const id = cleanText(field, "Box id", (idInLabel(text) ?? text).normalize(), LONGEST_ID);
  if (id === "") throw new FieldError(field, "Box id: every box needs one, such as 12 or Kitchen-3.");
  // Joiners are part of how Persian and emoji are written. Other format characters only hide things.
  const [odd] = /(?!\u200c|\u200d|[\u{e0020}-\u{e007f}])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|^\p{Cf}/u.exec(id) ?? [];
  if (odd) throw new FieldError(field, `Box id: the character ${codePoint(odd)} cannot be printed on a label.`);
  return id;
}

function cleanValue(field: BoxField, text: string): string {
  if (field === "boxId") return cleanId(text);
  const clean = cleanText(
    field,
    FIELD_NAMES[field],
    text,
    field === "description" ? LONGEST_DESCRIPTION : LONGEST_TEXT,
  );
  if (field === "inside") return idInLabel(clean) ?? clean;
  if (field === "fragile") {
    if (!NO.test(clean) && !YES.test(clean))
      throw new FieldError(field, `Fragile: expected yes or no, found ${quote(clean)}.`);
    return YES.test(clean) ? "yes" : "";
  }
  if (field === "state") {
    const state = STATES.find((known) => known === clean.toLowerCase());
    if (clean && !state) throw new FieldError(field, `State: expected ${STATES.join(", ")}, found ${quote(clean)}.`);
    return state ?? "";
  }
  return clean;
}

/**
 * The box with the values that differ from its own checked and put in; the same object if none does. So an odd value
 * that a spreadsheet wrote does not stand in the way of changing another.
 */
export function withValues(box: Box, values: BoxValues): Box {
  const meaning = (field: BoxField, text: string) =>
    field === "state" ? stateOf({ state: text }) : field === "fragile" ? isFragile({ fragile: text }) : text;
  let changed = box;
  for (const [field, text] of Object.entries(values) as [BoxField, string | undefined][]) {
    if (text === undefined || text === box[field] || (field === "state" && text === stateOf(box))) continue;
    const clean = cleanValue(field, text);
    if (meaning(field, clean) !== meaning(field, box[field])) changed = { ...changed, [field]: clean };
  }
  return changed;
}

function codePoint(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
}
