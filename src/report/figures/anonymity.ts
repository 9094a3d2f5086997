// The audit: how many installs the data singles out, and by which fields.
import { createHash } from 'node:crypto';
import type { Dictionary, Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { FIRST_IN_MONTH } from '../count/values.js';

/** How identifying a field is. */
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

/** The traits that one or more installs have, and no others. It is known by the sum of a random number for each. */
interface Mix {
  readonly sum: number;
  /** By their numbers. */
  readonly traits: readonly number[];
  isShared: boolean;
}

/** How many of the `single` sums are like no other sum. */
function countUnique(single: Float64Array, shared: Float64Array): number {
  const sorted = new Float64Array(single.length + 2 * shared.length);
  sorted.set(single);
  for (const start of [single.length, single.length + shared.length]) sorted.set(shared, start);
  sorted.sort();
  let unique = 0;
  for (let at = 0; at < sorted.length; at++)
    unique += Number(sorted[at] !== sorted[at - 1] && sorted[at] !== sorted[at + 1]);
  return unique;
}

function mixesOf(rows: Rows, weights: Float64Array): { installs: number; mixes: Mix[] } {
  const mixes = new Map<number, Mix>();
  /** For each trait, the latest install that had it. */
  const seenIn = new Uint32Array(weights.length);
  let installs = 0;
  let sum = 0;
  let traits: number[] = [];
  function add(trait: Trait | undefined): void {
    if (!trait || seenIn[trait.number] === installs) return;
    seenIn[trait.number] = installs;
    sum += weights[trait.number] ?? 0;
    traits.push(trait.number);
  }
  rows.forEachInstall((all) => {
    if ((all[0]?.reporter.period.source ?? 'by_hand') === 'by_hand') return;
    installs++;
    sum = 0;
    traits = [];
    for (const { release, counts } of all) {
      add(release);
      for (const each of counts) {
        for (const trait of each.context) add(trait);
        if (!rows.isCounted(each)) continue;
        add(each.entry.traits.at(-1));
        for (const { cell } of each.values) add(cell.trait);
      }
    }
    const known = mixes.get(sum);
    if (known) known.isShared = true;
    else mixes.set(sum, { sum, traits: [...traits], isShared: false });
  });
  return { installs, mixes: [...mixes.values()] };
}

/** Audits all installs. */
export function anonymityOf(rows: Rows, { traits, traitsByKey }: Dictionary): Anonymity {
  // 41 bits, so that the sum over a mix is exact.
  const randomFor = (number: number): number =>
    createHash('sha256').update(`${number}`).digest().readUIntBE(0, 6) % 2 ** 41;
  const weights = Float64Array.from(traits, ({ key, number }) => (key === FIRST_IN_MONTH ? 0 : randomFor(number)));
  const { installs, mixes } = mixesOf(rows, weights);
  const [single, shared] = [mixes.filter(({ isShared }) => !isShared), mixes.filter(({ isShared }) => isShared)];

  function tellingOf(key: string): Telling {
    const ofKey = weights.map((weight, number) => (traits[number]?.key === key ? weight : 0));
    const partOf = (mix: Mix): number => mix.traits.reduce((sum, number) => sum + (ofKey[number] ?? 0), 0);
    const [ofSingle, ofShared] = [new Float64Array(single.map(partOf)), new Float64Array(shared.map(partOf))];
    const without = countUnique(
      ofSingle.map((part, at) => (single[at]?.sum ?? 0) - part),
      ofShared.map((part, at) => (shared[at]?.sum ?? 0) - part),
    );
    return { field: key.replace(/\.$/, ''), alone: countUnique(ofSingle.filter(Boolean), ofShared), without };
  }
  const mostVaried = [...traitsByKey].sort(([a, ofA], [b, ofB]) => ofB.size - ofA.size || (a < b ? -1 : 1));
  const telling = (single.length > 0 ? mostVaried.slice(0, MAX_TRIED) : [])
    .map(([key]) => tellingOf(key))
    .filter(({ alone, without }) => alone > 0 || without < single.length)
    .sort((a, b) => a.without - b.without || b.alone - a.alone);
  return { installs, unique: single.length, fields: telling.slice(0, MAX_NAMED) };
}
