// The audit: how many installs the data singles out, and by which fields.
import { createHash } from 'node:crypto';
import type { Mixes } from '../count/mixes.js';

/** What a field does to single installs out. */
export interface Telling {
  readonly field: string;
  /** The installs that are unique in this field alone. */
  readonly alone: number;
  /** The installs that would still be unique without it. */
  readonly without: number;
}

/** The result of the audit. An install is an ID or a summary. */
export interface Anonymity {
  readonly installs: number;
  readonly unique: number;
  /** The most telling first. */
  readonly fields: readonly Telling[];
}

/** Each field costs a pass over the installs, so only those with the most values are tried. */
const MAX_TRIED = 32;
const MAX_NAMED = 8;

/** A mix is known by the sum of a random number for each of its values, from which a field's share can be taken. */
function summer(weights: Float64Array): (mix: string) => number {
  const seenIn = new Uint32Array(weights.length);
  let turn = 0;
  return (mix) => {
    let sum = 0;
    turn++;
    for (let at = 0; at < mix.length; at++) {
      const code = mix.codePointAt(at) ?? 0;
      if (code > 0xffff) at++;
      if (!weights[code] || seenIn[code] === turn) continue;
      sum += weights[code];
      seenIn[code] = turn;
    }
    return sum;
  };
}

/** How many of the `single` sums are like no other sum. */
function countUnique(single: Float64Array, shared: Float64Array): number {
  const taken = new Set(shared);
  const sorted = single.sort();
  return sorted.filter((sum, at) => sum !== sorted[at - 1] && sum !== sorted[at + 1] && !taken.has(sum)).length;
}

function mostVaried(fields: Mixes['fields']): string[] {
  const sizes = new Map<string, number>();
  for (const field of fields) if (field) sizes.set(field, (sizes.get(field) ?? 0) + 1);
  const ranked = [...sizes].sort(([a, ofA], [b, ofB]) => ofB - ofA || (a < b ? -1 : 1));
  return ranked.slice(0, MAX_TRIED).map(([field]) => field);
}

/** Audits the mixes of all installs. */
export function anonymityOf({ all, fields }: Mixes, mayName: (field: string) => boolean): Anonymity {
  // 41 bits, so that the sum over a mix is exact.
  const randomFor = (code: number): number =>
    createHash('sha256').update(`${code}`).digest().readUIntBE(0, 6) % 2 ** 41;
  const weights = Float64Array.from(fields, (field, code) => (field ? randomFor(code) : 0));
  const sumOf = summer(weights);
  const kinds = new Map<number, { sum: number; mix: string; isShared: boolean }>();
  for (const mix of all) {
    const sum = sumOf(mix);
    const known = kinds.get(sum);
    if (known) known.isShared = true;
    else kinds.set(sum, { sum, mix, isShared: false });
  }
  const single = [...kinds.values()].filter(({ isShared }) => !isShared);
  const shared = [...kinds.values()].filter(({ isShared }) => isShared);

  const tellingOf = (field: string): Telling => {
    const shareOf = summer(weights.map((weight, code) => (fields[code] === field ? weight : 0)));
    const sharesIn = (list: typeof single): Float64Array => new Float64Array(list.map(({ mix }) => shareOf(mix)));
    const [ofSingle, ofShared] = [sharesIn(single), sharesIn(shared)];
    const without = countUnique(
      ofSingle.map((share, at) => (single[at]?.sum ?? 0) - share),
      ofShared.map((share, at) => (shared[at]?.sum ?? 0) - share),
    );
    return { field, alone: countUnique(ofSingle.filter(Boolean), ofShared), without };
  };
  const telling = (single.length > 0 ? mostVaried(fields) : [])
    .filter(mayName)
    .map(tellingOf)
    .filter(({ alone, without }) => alone > 0 || without < single.length)
    .sort((a, b) => a.without - b.without || b.alone - a.alone);
  return { installs: all.length, unique: single.length, fields: telling.slice(0, MAX_NAMED) };
}
