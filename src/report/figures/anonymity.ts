// The audit: how many installs the data singles out, and by which fields.
import { createHash } from 'node:crypto';
import { FIRST_IN_MONTH } from '../count/context.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { Numbering } from '../count/numbering.js';
import type { Row } from '../count/table.js';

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
  sum: number;
  /** By their numbers. */
  readonly traits: number[];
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

/** How many of the `single` parts are like no other part. There are few different ones, and 0 stands for none. */
function countAlone(single: Float64Array, shared: Float64Array): number {
  const isAlone = new Map<number, boolean>([[0, false]]);
  for (const part of new Set(shared)) isAlone.set(part, false);
  for (const part of single) if (isAlone.get(part) !== false) isAlone.set(part, !isAlone.has(part));
  return [...isAlone.values()].filter(Boolean).length;
}

/** 41 bits, so that the sum over a mix is exact. */
const randomFor = (number: number): number =>
  createHash('sha256').update(`${number}`).digest().readUIntBE(0, 6) % 2 ** 41;

/** Finds the installs that no other is like. */
export class Audit {
  private installs = 0;
  private readonly sums = new Numbering();
  private readonly mixes: Mix[] = [];
  private readonly weights: Float64Array;
  /** For each trait, the latest install that had it. */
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

  /** Adds the rows of one install. */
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
      .map(([key]) => this.tellingOf(key, single, shared))
      .filter(({ alone, without }) => alone > 0 || without < single.length)
      .sort((a, b) => a.without - b.without || b.alone - a.alone);
    return { installs: this.installs, unique: single.length, fields: telling.slice(0, MAX_NAMED) };
  }

  private addTo(mix: Mix, trait: Trait | undefined): void {
    if (!trait || this.seenIn[trait.number] === this.installs) return;
    this.seenIn[trait.number] = this.installs;
    mix.sum += this.weights[trait.number] ?? 0;
    mix.traits.push(trait.number);
  }

  private tellingOf(key: string, single: readonly Mix[], shared: readonly Mix[]): Telling {
    const ofKey = this.weights.map((weight, number) => (this.dictionary.traits[number]?.key === key ? weight : 0));
    const partOf = (mix: Mix): number => mix.traits.reduce((sum, number) => sum + (ofKey[number] ?? 0), 0);
    const [ofSingle, ofShared] = [new Float64Array(single.map(partOf)), new Float64Array(shared.map(partOf))];
    const without = countUnique(
      ofSingle.map((part, at) => (single[at]?.sum ?? 0) - part),
      ofShared.map((part, at) => (shared[at]?.sum ?? 0) - part),
    );
    return { field: key.replace(/\.$/, ''), alone: countAlone(ofSingle, ofShared), without };
  }
}
