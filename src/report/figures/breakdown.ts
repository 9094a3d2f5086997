// Splits a command's runs by attribute, such as a flag or operating system, to find what explains a regression.
import type { Trait } from '../count/dictionary.js';
import type { Period } from '../count/installs.js';
import { bitOf, type ClueSample, OF_FAILURES } from './clue-samples.js';
import { type Measure, type Observation, observationOf, RatioSample, reportedIn, scaleOf } from './ratio.js';

/**
 * Statistics of the installs that had an attribute, such as a flag: their runs with it (`having`), without it (`rest`),
 * and all of them (`theirs`).
 */
interface Having extends Record<'having' | 'rest' | 'theirs', RatioSample> {
  /** The bit that stands for the attribute's field, such as `flags` or `os`, in a bit mask of reported fields. */
  readonly bit: number;
  /** The estimated number of runs that had the attribute, but whose summary left it out by random sampling. */
  untold: number;
}

/** One install's runs that had an attribute, with the probability that the attribute was included in its summary. */
type Told = Observation & Pick<ClueSample, 'chance'>;

/**
 * The failure or duration statistics of runs, split by one attribute such as a flag: all runs, with it and without it.
 */
export interface Split extends Record<'all' | 'having' | 'without', RatioSample> {
  /**
   * The estimated number (`x`) and failure rate or mean log duration (`value`) of the runs that really lacked an
   * attribute, such as a flag. It corrects `without` for summaries, which report only a random sample of their flags.
   */
  readonly lacking: { readonly x: number; readonly value: number };
}

/**
 * At least this share of the runs that did not report an attribute, such as a flag, is assumed to really lack it. With
 * little data, the correction for randomly unreported values could otherwise remove them all.
 */
const LEAST_LACKING = 0.1;

/**
 * Returns the bit mask of the fields, such as `flags` or `os`, that all of the runs report, or 0 if there are no runs.
 */
const toldByAll = (samples: readonly ClueSample[]): number =>
  samples.reduce((bits, { told }) => bits & told, samples.length > 0 ? -1 : 0);

/**
 * Accumulates a command's failure rate or duration, split by each attribute of its runs, such as a flag or operating
 * system.
 */
export class Breakdown {
  /** Statistics of the installs, grouped by the bit mask of the fields that they report. */
  private readonly byTold = new Map<number, RatioSample>();
  private readonly byTrait = new Map<Trait, Having>();
  private readonly measure: Measure;
  private readonly except: Trait | undefined;

  /** Creates an empty breakdown of one measure. Runs that have the attribute `except` are excluded. */
  constructor(measure: Measure, except?: Trait) {
    this.measure = measure;
    this.except = except;
  }

  /**
   * Adds one install's runs to the failure or duration statistics of each flag, system and error code. The install is
   * left out of a field's comparison unless all of its runs report that field.
   */
  add(given: readonly ClueSample[], period: Period): void {
    const { measure } = this;
    const samples = this.withoutException(given);
    const whole = samples.filter(({ reported }) => reported > 0);
    const reported = reportedIn(whole);
    const all = observationOf(whole, measure);
    // An error code or stack frame is measured as a share of failures, so failures are the denominator here. Flags and
    // systems use all runs.
    const failures = { y: 0, x: all.y };
    const ofRuns = toldByAll(whole) & ~OF_FAILURES;
    const ofFailures = measure === 'duration' ? 0 : toldByAll(whole.filter((each) => each[measure] > 0)) & OF_FAILURES;
    this.toldBy(ofRuns).add(all, period, reported);
    if (ofFailures) this.toldBy(ofFailures).add(failures, period, reported);

    for (const [trait, some] of this.observationsByTrait(samples)) {
      const ofTrait = this.havingOf(trait);
      const { bit, theirs, having, rest } = ofTrait;
      if (!(bit & (ofRuns | ofFailures))) continue;
      const total = bit & OF_FAILURES ? failures : all;
      theirs.add(total, period, reported);
      ofTrait.untold += some.x * scaleOf(reported) * (1 / some.chance - 1);
      having.add(bit & OF_FAILURES ? { y: some.y, x: total.x } : some, period, reported);
      rest.add({ y: total.y - some.y, x: total.x - some.x }, period, reported);
    }
  }

  /** The attributes, such as flags and systems, that at least one run had. */
  get traits(): Trait[] {
    return [...this.byTrait].filter(([, { theirs }]) => theirs.size > 0).map(([trait]) => trait);
  }

  /** Returns the statistics of the runs with and without an attribute, such as a flag. */
  splitBy(trait: Trait): Split {
    const { bit, having, rest, theirs, untold } = this.havingOf(trait);
    const all = this.telling(bit);
    const without = all.plus(theirs, -1).plus(rest);
    const moved = Math.max(0, Math.min(untold, without.x * (1 - LEAST_LACKING)));
    const [x, y] = [without.x - moved, moved > 0 ? Math.max(0, without.y - moved * having.value) : without.y];
    return { all, having, without, lacking: { x, value: y / x } };
  }

  /** Returns the share of failures that had a given error code or stack frame. */
  shareOf(trait: Trait): RatioSample {
    const { bit, having, theirs } = this.havingOf(trait);
    return this.telling(bit).plus(theirs, -1).plus(having);
  }

  private telling(bit: number): RatioSample {
    return [...this.byTold].reduce((sum, [bits, each]) => (bits & bit ? sum.plus(each) : sum), new RatioSample());
  }

  private toldBy(bits: number): RatioSample {
    if (!this.byTold.has(bits)) this.byTold.set(bits, new RatioSample());
    return this.byTold.get(bits) as RatioSample;
  }

  private havingOf(trait: Trait): Having {
    const known = this.byTrait.get(trait);
    if (known) return known;
    const made = {
      bit: bitOf(trait),
      untold: 0,
      having: new RatioSample(),
      rest: new RatioSample(),
      theirs: new RatioSample(),
    };
    this.byTrait.set(trait, made);
    return made;
  }

  /**
   * Removes the runs that have the excluded attribute, such as a flag already blamed for a regression. A summary with
   * that attribute is removed entirely, because it does not say what else those runs had.
   */
  private withoutException(samples: readonly ClueSample[]): readonly ClueSample[] {
    const { except } = this;
    if (!except) return samples;
    const has = ({ traits }: ClueSample): boolean => traits.includes(except);
    return samples.some((each) => each.reported === 0 && has(each)) ? [] : samples.filter((each) => !has(each));
  }

  private observationsByTrait(samples: readonly ClueSample[]): Iterable<[Trait, Told]> {
    const sums = new Map<Trait, Told>();
    for (const sample of samples) {
      const own = Object.assign(observationOf([sample], this.measure), { chance: sample.chance });
      if (samples.length === 1) return sample.traits.map((trait) => [trait, own]);
      for (const trait of sample.traits) {
        const sum = sums.get(trait);
        sums.set(trait, sum ? { y: sum.y + own.y, x: sum.x + own.x, chance: own.chance } : own);
      }
    }
    return sums;
  }
}
