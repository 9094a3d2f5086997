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
  readonly traits: readonly Trait[];
  isShared: boolean;
}

/** How many of the `single` sums are like no other sum. */
function countUnique(single: Float64Array, shared: Float64Array): number {
  const taken = new Set(shared);
  const sorted = single.sort();
  return sorted.filter((sum, at) => sum !== sorted[at - 1] && sum !== sorted[at + 1] && !taken.has(sum)).length;
}

function mixesOf(rows: Rows, weights: Float64Array): { installs: number; mixes: Mix[] } {
  const mixes = new Map<number, Mix>();
  /** For each trait, the latest install that had it. */
  const seenIn = new Uint32Array(weights.length);
  let installs = 0;
  rows.forEachInstall((all) => {
    if ((all[0]?.reporter.period.source ?? 'by_hand') === 'by_hand') return;
    const traits: Trait[] = [];
    let sum = 0;
    installs++;
    function add(trait: Trait | undefined): void {
      if (!trait || seenIn[trait.number] === installs) return;
      seenIn[trait.number] = installs;
      sum += weights[trait.number] ?? 0;
      traits.push(trait);
    }
    for (const { release, counts } of all) {
      add(release);
      for (const each of counts) {
        each.context.forEach(add);
        if (!rows.isCounted(each)) continue;
        add(each.entry.traits.at(-1));
        for (const { cell } of each.values) add(cell.trait);
      }
    }
    const known = mixes.get(sum);
    if (known) known.isShared = true;
    else mixes.set(sum, { sum, traits, isShared: false });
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
    const partOf = (mix: Mix): number =>
      mix.traits.reduce((sum, trait) => sum + (trait.key === key ? (weights[trait.number] ?? 0) : 0), 0);
    const [ofSingle, ofShared] = [Float64Array.from(single, partOf), Float64Array.from(shared, partOf)];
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
