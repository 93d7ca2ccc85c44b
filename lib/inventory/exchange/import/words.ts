// What people write in lists, in English, German, French, Spanish and Dutch. All is compared as `plain` leaves it.
import { fold } from "../../../text/fold.js";
import type { Meaning } from "./choices.js";

/** Without case, accents, blanks and signs. */
export const plain = (text: string) => fold(text).replace(/[^\p{L}\p{N}]/gu, "");

const listOf = (words: string) => words.split(/,\s*/).map(plain);

const BOX = listOf(`box, boxes, carton, crate, bin, tote, container, package, moving box, karton, kiste, umzugskarton,
  schachtel, boîte, caisse, colis, caja, bulto, doos, verhuisdoos, krat`);
const NUMBER = listOf("id, number, no, nr, num, nummer, numéro, n°, nro, núm, code, código, label");
const numbered = (box: string) => NUMBER.flatMap((no) => ["", "de", "du", "dela", "of"].map((of) => no + of + box));

/** Headers that name a box's id only where no other does, since they may number the items. */
export const BARE_NUMBERS = [...NUMBER, "lfdnr", "#"];

/** "Items" in a row for each box is what the box holds. */
export const LISTS =
  listOf(`items, item list, things, stuff, what's inside, what's in it, what is in it, what, in the box,
  gegenstände, sachen, dinge, was ist drin, was, objets, articles, affaires, objetos, artículos, cosas, qué hay,
  spullen, voorwerpen, artikelen, wat zit erin, wat`);

/** For each meaning its headers. Of two columns with one meaning, the one that is named earlier here gets it. */
const HEADERS: Partial<Record<Meaning, string[]>> = {
  boxId: [...BOX.flatMap((box) => [...NUMBER.map((no) => box + no), ...numbered(box)]), ...BOX, ...BARE_NUMBERS],
  boxSize: listOf(
    "box size, size, dimensions, größe, groesse, kartongröße, maße, taille, tamaño, formaat, maat, grootte",
  ),
  weight: listOf("weight, gewicht, poids, peso"),
  contentType: [
    ...listOf("content type, contents, content, box contents, inhalt, contenu, contenido, inhoud"),
    ...LISTS,
  ],
  description: listOf("description, details, desc, beschreibung, descriptif, descripción, omschrijving, beschrijving"),
  location:
    listOf(`location, where it is, where, stored, stored in, stored at, storage, storage location, current location,
    standort, lagerort, ort, wo, emplacement, lieu, où, ubicación, lugar, dónde, locatie, plaats, plek, waar`),
  destination:
    listOf(`destination, destination room, to room, new room, room in new house, target room, goes to, going to,
    move to, zielraum, zielzimmer, ziel, wohin, pièce de destination, destino, habitación de destino, bestemming,
    naar kamer, room, room name, which room, for room, zimmer, raum, welcher raum, welches zimmer, pièce, quelle pièce,
    salle, chambre, habitación, cuarto, estancia, kamer, welke kamer, ruimte, to, nach, naar`),
  fragile: listOf("fragile, breakable, zerbrechlich, vorsicht, cassable, frágil, breekbaar, fragiel"),
  state: listOf("state, status, stand, statut, état, estado"),
  inside: listOf("inside, inside box"),
  formerIds: listOf("former ids"),
  item: listOf(`item, item name, object, thing, article, gegenstand, artikel, objekt, objet, objeto, artículo, cosa,
    voorwerp`),
  quantity: listOf(
    "quantity, qty, count, how many, pcs, anzahl, menge, stück, stk, quantité, qté, cantidad, cant, unidades, aantal",
  ),
  value:
    listOf(`value, value each, price, unit price, cost, worth, estimated value, est value, wert, preis, valeur, prix,
    valor, precio, waarde, prijs`),
  tags: listOf("tags, tag, keywords, stichworte, schlagworte, mots-clés, étiquettes, etiquetas, trefwoorden"),
  notes:
    listOf(`notes, note, comments, comment, remarks, notizen, notiz, bemerkung, bemerkungen, anmerkungen, kommentar,
    hinweis, remarques, remarque, commentaire, commentaires, notas, nota, observaciones, comentarios, opmerkingen,
    opmerking, notities`),
  out: listOf("out, who has it, lent to, borrowed by, verliehen an, prêté à, prestado a, uitgeleend aan"),
  itemId: listOf("item id"),
};

const BY_HEADER = new Map(
  Object.entries(HEADERS).flatMap(([meaning, headers]) =>
    headers.map((header, rank) => [header, { meaning: meaning as Meaning, rank }] as const),
  ),
);

/** A header without its remark in brackets: "Value (€)", "Fragile? [y/n]". */
export function headerWord(header: string): string {
  const text = header.slice(0, 100);
  return plain(text.replace(/(?<=\S)\s*[([].*[)\]]\W*$|\s+(y\/n|j\/n|o\/n|s\/n|in €|en €)$/i, "")) || text.trim();
}

export const meaningOf = (header: string) => BY_HEADER.get(headerWord(header));

/** What an item is called in a list that has its quantity or value, and no better column. */
export const NAMES = listOf("name, bezeichnung, nom, désignation, nombre, naam");

/** "Box 3", as the name of a sheet. */
export const isBoxName = (name: string) => /\d/.test(name) && BOX.includes(plain(name).replace(/(?<!\d)\d+$/, ""));

const translation = (words: Record<string, string>) =>
  new Map(Object.entries(words).flatMap(([ours, theirs]) => listOf(theirs).map((word) => [word, ours] as const)));

const ANSWERS = translation({
  yes: `yes, y, true, x, very, fragile, breakable, ja, j, wahr, zerbrechlich, oui, o, vrai, sí, s, verdadero, frágil, waar,
    breekbaar`,
  no: "no, n, false, nein, falsch, non, faux, falso, nee, neen, onwaar",
});

/** "yes" or "no" where the cell is one of them, or else the cell. */
export function answerIn(cell: string): string {
  if (/^[✓✔✅☑☒]\ufe0f?$/.test(cell)) return "yes";
  return /^[☐–—]$/.test(cell) ? "no" : (ANSWERS.get(plain(cell)) ?? cell);
}

const STATES = translation({
  packed: `packed, sealed, gepackt, verpackt, eingepackt, emballé, emballée, fermé, empacado, empacada, embalado, embalada,
    empaquetado, empaquetada, ingepakt`,
  loaded: `loaded, on truck, on the truck, on the van, in transit, verladen, geladen, eingeladen, chargé, chargée, cargado,
    cargada, ingeladen`,
  delivered: `delivered, arrived, geliefert, angekommen, livré, livrée, arrivé, entregado, entregada, geleverd, afgeleverd,
    bezorgd, aangekomen`,
  unpacked: `unpacked, ausgepackt, déballé, déballée, desempacado, desempacada, desembalado, desembalada, desempaquetado,
    desempaquetada, uitgepakt`,
});

export const stateIn = (cell: string) => STATES.get(plain(cell));

export function isDitto(cell: string): boolean {
  return /^(-? ?(["“”„»〃″]|''|,,|’’) ?-?|↑|\^|ditto|dito|dto\.|[ií]dem\.?|same|same as above|s\. ?o\.|wie oben)$/i.test(
    cell,
  );
}

const TOTAL =
  /(^|[\s-])((grand |sub|sous-)?tota(ls?|les|ux|al)|subtotaal|sum|suma|somme|(zwischen|gesamt|end)?summe|(ins)?gesamt\w*)\b/;

const BOXES = "(boxes|cartons|kartons|kisten|cajas|dozen)";
const COUNT = new RegExp(
  `^((number|noof|anzahl(der)?|nombrede|numerode|aantal)(of)?${BOXES}?|(box)?count|average|\\d+${BOXES})$`,
);

/** "Kitchen total", "Total boxes: 2", "Number of boxes:", "2 boxes". */
export const namesTotal = (cell: string) => cell.length < 40 && (TOTAL.test(fold(cell)) || COUNT.test(plain(cell)));

/** "Total:", but not the film "Total Recall". */
export const saysOnlyTotal = (cell: string) => namesTotal(cell) && !/\p{L}/u.test(fold(cell).replace(TOTAL, ""));

/** A number with at most a unit: "25", "€ 1.200,00", "2 boxes". */
export const isFigure = (cell: string) => /^(\p{Sc}|\p{Lu}{3})? ?\d[\d.,'’\s-]*(\p{Sc}|\p{L}{1,10}\.?)?$/u.test(cell);
