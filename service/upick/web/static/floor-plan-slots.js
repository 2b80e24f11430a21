// Make a floor plan's slots from bays, find the bays again in any slots, and give them codes.

import { Refusal } from "./api.js";

const MOST_SLOTS = 4000;
// Garg, Chaffin and Herrin (1978), in kcal for a body of 75 kg: a metre of walking, and of height from the waist.
const [WALKING, RISING, REACHING, WAIST] = [(0.51 + 0.0254 * 75) / 60, 0.00514 * 75, 0.00062 * 75, 0.81];

export const rounded = (value, decimals = 6) => Number(value.toFixed(decimals));

/** The metres of walking that picking at this height is worth. */
const reachPenalty = (height) => rounded((height < WAIST ? RISING * (WAIST - height) : REACHING * (height - WAIST)) / WALKING, 1);

/** Left, end and right shelf, each by rising offset. A column is its slots from the lowest up. */
export function columnsOf(slots) {
  const columns = new Map();
  const inTurn = (a, b) => "LER".indexOf(a.shelf) - "LER".indexOf(b.shelf) || a.offset - b.offset || a.level - b.level;
  for (const slot of [...slots].sort(inTurn)) {
    const place = slot.shelf + rounded(slot.offset);
    columns.set(place, [...(columns.get(place) ?? []), slot]);
  }
  return [...columns.values()];
}

/** Runs of evenly spaced columns that are built alike. */
export function baysOf(slots) {
  const bays = [];
  for (const column of columnsOf(slots)) {
    const build = JSON.stringify(column.map(({ shelf, level, stacked, size }) => [shelf, level, stacked, size]));
    const last = bays.at(-1);
    const pitch = last && rounded(column[0].offset - last.columns.at(-1)[0].offset, 3);
    if (last?.build === build && pitch === (last.pitch ??= pitch)) last.columns.push(column);
    else bays.push({ build, columns: [column] });
  }
  return bays;
}

/** Where a shelf's last column ends, as far as its middle and its neighbour's tell. */
function endOf(slots, shelf) {
  const last = baysOf(slots).findLast(({ columns }) => columns[0][0].shelf === shelf);
  if (!last) return 0;
  const [{ offset, pitch }] = last.columns.at(-1);
  return offset + (pitch ?? last.pitch ?? 1.8) / 2;
}

/** The new slots. They keep their `pitch`, which is no part of a floor plan. */
export function newBays(slots, { kind, shelf, columns, levels, pitch, start, size, max_weight, level_height }) {
  if (slots.length + columns * levels > MOST_SLOTS) {
    throw new Refusal({ detail: `A zone holds at most ${MOST_SLOTS.toLocaleString("en")} slots. Split it into several zones.` });
  }
  const from = start ?? endOf(slots, shelf);
  const inTheWay = slots.find((slot) => slot.shelf === shelf && slot.offset > from && slot.offset < rounded(from + columns * pitch));
  if (inTheWay) {
    throw new Refusal({ detail: `${inTheWay.code} already stands there. This shelf is free from ${rounded(endOf(slots, shelf), 2)} m on.` });
  }
  const [made, first] = [[], from + pitch / 2];
  const taken = new Set(slots.map((slot) => slot.code));
  const upwards = Array.from({ length: levels }, (_, below) => below + 1);
  let number = columnsOf(slots).filter(([slot]) => slot.shelf === shelf).length;
  const code = (level) => `${shelf}-${`${number}`.padStart(2, "0")}-${level}`;
  for (let column = 0; column < columns; column++) {
    do number++;
    while (upwards.some((level) => taken.has(code(level))));
    for (const level of upwards) {
      const reach_penalty = level_height ? reachPenalty((level - 0.5) * level_height) : 0;
      const [offset, stacked] = [rounded(first + column * pitch), kind === "stacks" && level > 1];
      made.push({ code: code(level), shelf, offset, level, stacked, size, max_weight, reach_penalty, pitch });
    }
  }
  return made;
}

/** The count that stands `steps` after `first`, which is a number such as 01 or a letter. */
function countedOn(first, steps) {
  if (/^\d+$/.test(first)) return `${Number(first) + steps}`.padStart(first.length, "0");
  const a = (first === first.toUpperCase() ? "A" : "a").charCodeAt(0);
  const letters = (n) => (n < 26 ? "" : letters(Math.floor(n / 26) - 1)) + String.fromCharCode(a + (n % 26));
  return letters(first.charCodeAt(0) - a + steps);
}

/** A Map from each slot to its new code, as the next function gives too. */
export function codesByPattern(slots, pattern) {
  const [codes, passed] = [new Map(), { L: 0, E: 0, R: 0 }];
  columnsOf(slots).forEach((column, bay) => {
    const place = passed[column[0].shelf]++;
    for (const slot of column) {
      const steps = { column: place, bay, level: slot.level - 1, slot: codes.size };
      const code = pattern.replace(/{[^}]*}/g, (part) => {
        if (part === "{shelf}") return slot.shelf;
        const [, name, first = "1"] = part.match(/^{(column|bay|level|slot)(?::(\d{1,15}|[A-Za-z]))?}$/) ?? [];
        if (!name) throw new Refusal({ detail: `${part} is not known. Use {shelf}, {column}, {bay}, {level} or {slot}.` });
        return countedOn(first, steps[name]);
      });
      codes.set(slot, code);
    }
  });
  return codes;
}

export function codesByList(slots, text) {
  const rows = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()).filter(Boolean)).filter((row) => row.length);
  if (rows.every((row) => row.length === 2)) {
    const byCode = new Map(slots.map((slot) => [slot.code, slot]));
    const unknown = rows.find(([code]) => !byCode.has(code));
    if (unknown) throw new Refusal({ detail: `There is no slot ${unknown[0]}. The first column holds the present codes.` });
    return new Map(rows.map(([present, code]) => [byCode.get(present), code]));
  }
  const codes = rows.flat();
  if (codes.length !== slots.length) {
    throw new Refusal({ detail: `The list has ${codes.length} codes, but there are ${slots.length} slots to give them to.` });
  }
  return new Map(columnsOf(slots).flat().map((slot, place) => [slot, codes[place]]));
}
