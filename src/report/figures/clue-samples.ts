// What a run had that may explain a regression: its flags, its system, and how it failed.
import { WHERE } from '../../declaration/spec.js';
import { chanceOf, keyOf, type Trait } from '../count/dictionary.js';
import { FLAG_FIELDS, RARE } from '../count/labels.js';
import { detailsOf } from '../count/strata.js';
import type { Counts } from '../count/table.js';
import { type Sample, sampleOf } from './samples.js';
import type { Usage } from './usage.js';

const OF_CONTEXT = ['os', 'arch', 'runtime', 'runtime_major'];
/** The fields that a clue can come from, in the order in which clues are given. A set of them has a bit for each. */
export const CLUE_FIELDS: readonly string[] = [...FLAG_FIELDS, ...OF_CONTEXT, 'agent', 'error_code', WHERE];

const bitsOf = (fields: readonly string[]): number =>
  fields.reduce((bits, field) => bits | (1 << CLUE_FIELDS.indexOf(field)), 0);

/** The bits of the fields that only a failure has. */
export const OF_FAILURES: number = bitsOf(['error_code', WHERE]);
/** These are told unless they are known to be withheld. In a summary that cannot be told from an empty list. */
const LISTS = bitsOf([...FLAG_FIELDS, WHERE]);

/** A summary with `details` tells this as often as the lists, though it may have drawn none of its values. */
const AGENT = bitsOf(['agent']);

const FIELD_OF_KEY = new Map(
  CLUE_FIELDS.map((field) => [OF_CONTEXT.includes(field) ? field : keyOf('command_failed', field), field]),
);
const BIT_OF_KEY = new Map([...FIELD_OF_KEY].map(([key, field]) => [key, bitsOf([field])]));

/** The field of a trait that a clue can come from. */
export const fieldOf = ({ key }: Trait): string => FIELD_OF_KEY.get(key) ?? '';

/** The bit of a trait's field, or 0 if no clue can come from it. */
export const bitOf = ({ key }: Trait): number => BIT_OF_KEY.get(key) ?? 0;

export const isOfFailures = (trait: Trait): boolean => (bitOf(trait) & OF_FAILURES) !== 0;

/** A sample with no `reported` runs only says how many of a summary's runs had its one trait. */
export interface ClueSample extends Sample {
  /** Those that all its runs had, and that may be named. */
  readonly traits: readonly Trait[];
  /** The bits of the fields that it does not withhold. */
  readonly told: number;
  /** The chance with which its traits were told. */
  readonly chance: number;
}

/** The runs of a summary that had one trait. It does not say which of them were cancelled, or had an error. */
function partOf(whole: ClueSample, trait: Trait, count: number, chance: number): ClueSample {
  // Rounding can make a part twice its whole.
  const runs = Math.min(count * chance, 2 * whole.runs);
  const share = (ofWhole: number): number =>
    isOfFailures(trait) ? Math.min(runs, 2 * ofWhole) : (runs * ofWhole) / whole.runs;
  const [failures, errors, cancellations] = [share(whole.failures), share(whole.errors), share(whole.cancellations)];
  return { ...whole, traits: [trait], chance, reported: 0, runs, failures, errors, cancellations };
}

/** Gives the function that makes the samples of an event, or of one key of a summary. */
export function clueSampler(usage: Usage, all: readonly Trait[]): (counts: Counts) => ClueSample[] {
  const bits = all.map(bitOf);
  const mayName = all.map((trait) => bitOf(trait) && ![RARE, 'other'].includes(trait.value) && usage.isCommon(trait));
  return (counts) => {
    const isEvent = counts.stratum.kind === 'sampled';
    const traits = counts.context.filter(({ number }) => mayName[number]);
    let told = counts.context.reduce((sum, { number }) => sum | (bits[number] ?? 0), LISTS);
    if (detailsOf(counts.stratum) < 1) told |= AGENT;
    for (const { cell } of counts.values) {
      if (cell.column && cell.gap === 'withheld') told &= ~(BIT_OF_KEY.get(cell.column.key) ?? 0);
      if (cell.trait) told |= bits[cell.trait.number] ?? 0;
      if (cell.trait && isEvent && mayName[cell.trait.number]) traits.push(cell.trait);
    }
    const whole = Object.assign(sampleOf(counts), { traits, told, chance: 1 });
    if (isEvent || whole.runs === 0) return [whole];
    return [
      whole,
      ...counts.values.flatMap(({ cell, amount }) =>
        cell.trait && mayName[cell.trait.number]
          ? partOf(whole, cell.trait, amount, chanceOf(cell, counts.stratum))
          : [],
      ),
    ];
  };
}
