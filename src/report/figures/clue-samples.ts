// Extracts the attributes of runs that could explain a regression: flags, system, error code and stack frame.
import { WHERE } from '../../declaration/spec.js';
import { inclusionProbabilityOf, keyOf, type Trait } from '../count/dictionary.js';
import { FLAG_FIELDS, RARE } from '../count/labels.js';
import { detailsOf } from '../count/strata.js';
import type { Counts } from '../count/table.js';
import { type Sample, sampleOf } from './samples.js';
import type { Usage } from './usage.js';

const OF_CONTEXT = ['os', 'arch', 'runtime', 'runtime_major'];
/**
 * The fields that can explain a regression, in display order. A field's index is its bit in the bit masks of fields.
 */
export const CLUE_FIELDS: readonly string[] = [...FLAG_FIELDS, ...OF_CONTEXT, 'agent', 'error_code', WHERE];

const bitsOf = (fields: readonly string[]): number =>
  fields.reduce((bits, field) => bits | (1 << CLUE_FIELDS.indexOf(field)), 0);

/** The bit mask of the fields that only failed runs have: the error code and the stack frame. */
export const OF_FAILURES: number = bitsOf(['error_code', WHERE]);
/**
 * The bit mask of the list fields, which count as reported unless the user is known to have opted out. In a summary, an
 * opt-out looks like an empty list.
 */
const LISTS = bitsOf([...FLAG_FIELDS, WHERE]);

/**
 * The bit of the `agent` field, which names the coding agent that ran the tool. A summary that sends a random sample of
 * its values counts as reporting this field, even if none was drawn.
 */
const AGENT = bitsOf(['agent']);

const FIELD_OF_KEY = new Map(
  CLUE_FIELDS.map((field) => [OF_CONTEXT.includes(field) ? field : keyOf('command_failed', field), field]),
);
const BIT_OF_KEY = new Map([...FIELD_OF_KEY].map(([key, field]) => [key, bitsOf([field])]));

/**
 * Returns the plain field name of an attribute, such as `flags`, or an empty string if that field cannot explain a
 * regression.
 */
export const fieldOf = ({ key }: Trait): string => FIELD_OF_KEY.get(key) ?? '';

/** Returns the bit for an attribute's field, or 0 if that field cannot explain a regression. */
export const bitOf = ({ key }: Trait): number => BIT_OF_KEY.get(key) ?? 0;

/** Returns true if an attribute is an error code or a stack frame, which only failed runs have. */
export const isOfFailures = (trait: Trait): boolean => (bitOf(trait) & OF_FAILURES) !== 0;

/**
 * One or more runs, with the attributes, such as flags, that could explain a regression. If `reported` is 0, these are
 * only those of a summary's runs that had one attribute.
 */
export interface ClueSample extends Sample {
  /** The attributes, such as flags and system, that all of these runs had and that enough installs share to publish. */
  readonly traits: readonly Trait[];
  /** The bit mask of the fields, such as `flags` or `os`, that these runs report. */
  readonly told: number;
  /**
   * The probability that these attributes, such as a flag, were sent. It is below 1 if a summary sent a random sample.
   */
  readonly chance: number;
}

/**
 * Returns the subset of a summary's runs that had one attribute. A summary does not say which of those were cancelled
 * or had an error, so the proportions of the whole are assumed.
 */
function partOf(whole: ClueSample, trait: Trait, count: number, chance: number): ClueSample {
  // Counts are rounded to powers of two independently, so a subset can be up to twice its total.
  const runs = Math.min(count * chance, 2 * whole.runs);
  const share = (ofWhole: number): number =>
    isOfFailures(trait) ? Math.min(runs, 2 * ofWhole) : (runs * ofWhole) / whole.runs;
  const [failures, errors, cancellations] = [share(whole.failures), share(whole.errors), share(whole.cancellations)];
  return { ...whole, traits: [trait], chance, reported: 0, runs, failures, errors, cancellations };
}

/**
 * Returns a function that extracts runs with their flags, system and error from a record, to find what explains a
 * regression. An event gives one item. A summary gives one for all its runs, plus one per attribute.
 */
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
          ? partOf(whole, cell.trait, amount, inclusionProbabilityOf(cell, counts.stratum))
          : [],
      ),
    ];
  };
}
