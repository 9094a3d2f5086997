// The anonymity audit, which counts the installs that have a unique combination of values and finds the fields
// responsible.
import { createHash } from 'node:crypto';
import { FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Numbering } from '../count/numbering.js';
import type { Row } from '../count/table.js';

/** How much one field helps to single out installs. */
export interface IdentifyingField {
  readonly field: string;
  /** The number of installs that this field alone makes unique. */
  readonly alone: number;
  /** The number of installs that would still be unique if this field were removed. */
  readonly without: number;
}

/** The result of the anonymity audit: how many IDs and summaries have a unique combination of values. */
export interface Anonymity {
  readonly installs: number;
  readonly unique: number;
  /** The fields that make installs unique, most identifying first. */
  readonly fields: readonly IdentifyingField[];
}

/**
 * The audit tests only this many fields, those with the most distinct values, because each costs a pass over all
 * installs.
 */
const MAX_TRIED = 32;
const MAX_NAMED = 8;

/**
 * A distinct combination of values that one or more installs have. Its fingerprint `sum` adds up a pseudo-random number
 * for each value.
 */
interface Combination {
  sum: number;
  /** The dictionary numbers of the key-value pairs in this combination. */
  readonly traits: number[];
  isShared: boolean;
}

/**
 * Counts the installs whose combination of values is unique. `single` has a hash of each combination that one install
 * has, and `shared` of each that several have.
 */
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

/**
 * Counts the installs that one field alone makes unique: the hashes of its values that occur once in `single` and never
 * in `shared`. 0 means that the field is absent, and is not counted.
 */
function countAlone(single: Float64Array, shared: Float64Array): number {
  const isAlone = new Map<number, boolean>([[0, false]]);
  for (const part of new Set(shared)) isAlone.set(part, false);
  for (const part of single) if (isAlone.get(part) !== false) isAlone.set(part, !isAlone.has(part));
  return [...isAlone.values()].filter(Boolean).length;
}

/** Returns a deterministic pseudo-random integer. It has 41 bits, so that sums of thousands stay exact in a double. */
const randomFor = (number: number): number =>
  createHash('sha256').update(`${number}`).digest().readUIntBE(0, 6) % 2 ** 41;

/** Counts the installs whose combination of system, runtime and field values no other install shares. */
export class Audit {
  private installs = 0;
  private readonly sums = new Numbering();
  private readonly mixes: Combination[] = [];
  private readonly weights: Float64Array;
  /** For each key-value pair, the last install that had it, so that a pair is added only once per install. */
  private readonly seenIn: Uint32Array;
  private readonly rows: Rows;
  private readonly dictionary: Dictionary;

  constructor(rows: Rows, dictionary: Dictionary) {
    this.rows = rows;
    this.dictionary = dictionary;
    this.weights = Float64Array.from(dictionary.traits, ({ key, number }) =>
      key === FIRST_IN_MONTH ? 0 : randomFor(number),
    );
    this.seenIn = new Uint32Array(this.weights.length);
  }

  /** Records one install's combination of values, given all of its rows. */
  add(all: readonly Row[]): void {
    if ((all[0]?.reporter.period.source ?? 'by_hand') === 'by_hand') return;
    const mix = { sum: 0, traits: [], isShared: false };
    this.installs++;
    for (const { release, counts } of all) {
      this.addTo(mix, release);
      for (const each of counts) {
        for (const trait of each.context) this.addTo(mix, trait);
        if (!this.rows.isCounted(each)) continue;
        this.addTo(mix, each.entry.traits.at(-1));
        for (const { cell } of each.values) this.addTo(mix, cell.trait);
      }
    }
    const known = this.mixes[this.sums.numberOfHash(mix.sum | 0, (mix.sum / 2 ** 32) | 0)];
    if (known) known.isShared = true;
    else this.mixes.push({ ...mix, traits: [...mix.traits] });
  }

  result(): Anonymity {
    const { mixes } = this;
    const [single, shared] = [mixes.filter(({ isShared }) => !isShared), mixes.filter(({ isShared }) => isShared)];
    const mostVaried = [...this.dictionary.traitsByKey].sort(
      ([a, ofA], [b, ofB]) => ofB.size - ofA.size || (a < b ? -1 : 1),
    );
    const telling = (single.length > 0 ? mostVaried.slice(0, MAX_TRIED) : [])
      .map(([key]) => this.identifyingPowerOf(key, single, shared))
      .filter(({ alone, without }) => alone > 0 || without < single.length)
      .sort((a, b) => a.without - b.without || b.alone - a.alone);
    return { installs: this.installs, unique: single.length, fields: telling.slice(0, MAX_NAMED) };
  }

  private addTo(mix: Combination, trait: Trait | undefined): void {
    if (!trait || this.seenIn[trait.number] === this.installs) return;
    this.seenIn[trait.number] = this.installs;
    mix.sum += this.weights[trait.number] ?? 0;
    mix.traits.push(trait.number);
  }

  private identifyingPowerOf(
    key: string,
    single: readonly Combination[],
    shared: readonly Combination[],
  ): IdentifyingField {
    const ofKey = this.weights.map((weight, number) => (this.dictionary.traits[number]?.key === key ? weight : 0));
    const partOf = (mix: Combination): number => mix.traits.reduce((sum, number) => sum + (ofKey[number] ?? 0), 0);
    const [ofSingle, ofShared] = [new Float64Array(single.map(partOf)), new Float64Array(shared.map(partOf))];
    const without = countUnique(
      ofSingle.map((part, at) => (single[at]?.sum ?? 0) - part),
      ofShared.map((part, at) => (shared[at]?.sum ?? 0) - part),
    );
    return { field: key.replace(/\.$/, ''), alone: countAlone(ofSingle, ofShared), without };
  }
}
