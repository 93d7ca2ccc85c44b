import { figure } from "./numbers.js";

const LONGEST_AMOUNT = 100;

/**
 * An amount as people write it: "12.50", "12,50 €", "$1,200", "1 234,56", "80.-", or a spreadsheet's "1.2E+03".
 * A separator before exactly three
 * digits groups thousands, since no price has three decimals. Undefined for anything else, and for less than zero.
 */
export function parseAmount(text: string): number | undefined {
  if (text.length > LONGEST_AMOUNT) return undefined;
  if (/^\d(\.\d+)?e[+-]?\d{1,2}$/i.test(text)) return Number(text);
  const bare = text
    .normalize("NFKC")
    .replace(/^(\p{Lu}{0,3}\p{Sc}|\p{Lu}{3})\s*|([.,]-+)?\s*(\p{Sc}|\p{Lu}{3}|kr\.?|zł)?$/gu, "");
  const [, whole, separator, decimals = "0"] =
    /^([1-9]\d{0,2}(?:([.,'’\s])\d{3})+)(?:(?!\2)[.,](\d+))?$/.exec(bare) ?? /^(\d*)()(?:[.,](\d+))?$/.exec(bare) ?? [];
  if (whole === undefined || bare === "") return undefined;
  return Number(`${separator ? whole.replace(/\D/g, "") : whole}.${decimals}`);
}

/** "€1,234.50" or "1,234.50 CHF". */
export function formatAmount(amount: number, currency = ""): string {
  const [whole = "", cents] = amount.toFixed(2).split(".");
  const number = `${figure(Number(whole))}.${cents}`;
  return /^\p{Lu}*\p{Sc}$/u.test(currency) ? currency + number : `${number} ${currency}`.trim();
}
