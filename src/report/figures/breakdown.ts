// The runs of a command, split by each trait that some of them had.
import type { Trait } from '../count/dictionary.js';
import type { Period } from '../count/installs.js';
import { bitOf, type ClueSample, OF_FAILURES } from './clue-samples.js';
import { type Measure, type Observation, observationOf, RatioSample, reportedIn, scaleOf } from './ratio.js';

/** Of the installs that had a trait: their runs with it, their others, and all of them. */
interface Having extends Record<'having' | 'rest' | 'theirs', RatioSample> {
  /** The bit of the trait's field. */
  readonly bit: number;
  /** The runs that are estimated to have had it in summaries that did not draw it. */
  untold: number;
}

/** The runs of one install that had a trait. */
type Told = Observation & Pick<ClueSample, 'chance'>;

/** For the runs in which a field was not withheld: all of them, and those with and without one of its values. */
export interface Split extends Record<'all' | 'having' | 'without', RatioSample> {
  /** An estimate of the runs that truly lacked it. Those `without` include the ones whose summary did not draw it. */
  readonly lacking: { readonly x: number; readonly value: number };
}

/** An estimate from few draws may take all other runs for untold ones. So this share of them is always left. */
const LEAST_LACKING = 0.1;

/** The bits of the fields that every one of some samples tells. */
const toldByAll = (samples: readonly ClueSample[]): number =>
  samples.reduce((bits, { told }) => bits & told, samples.length > 0 ? -1 : 0);

export class Breakdown {
  /** The installs by the bits of the fields that they told. */
  private readonly byTold = new Map<number, RatioSample>();
  private readonly byTrait = new Map<Trait, Having>();
  private readonly measure: Measure;
  private readonly except: Trait | undefined;

  /** Runs with the trait `except` are left out. */
  constructor(measure: Measure, except?: Trait) {
    this.measure = measure;
    this.except = except;
  }

  /** Adds all that one install ran. It counts for a field only if it withheld that in none of those runs. */
  add(given: readonly ClueSample[], period: Period): void {
    const { measure } = this;
    const samples = this.withoutException(given);
    const whole = samples.filter(({ reported }) => reported > 0);
    const reported = reportedIn(whole);
    const all = observationOf(whole, measure);
    // An error code or frame is held against the failures, and any other trait against the runs.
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

  /** The traits that any run had. */
  get traits(): Trait[] {
    return [...this.byTrait].filter(([, { theirs }]) => theirs.size > 0).map(([trait]) => trait);
  }

  /** For a trait of any run. */
  splitBy(trait: Trait): Split {
    const { bit, having, rest, theirs, untold } = this.havingOf(trait);
    const all = this.telling(bit);
    const without = all.plus(theirs, -1).plus(rest);
    const moved = Math.max(0, Math.min(untold, without.x * (1 - LEAST_LACKING)));
    const [x, y] = [without.x - moved, moved > 0 ? Math.max(0, without.y - moved * having.value) : without.y];
    return { all, having, without, lacking: { x, value: y / x } };
  }

  /** For a trait of failures: the share of them that had it. */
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

  /** A summary does not say what else the runs with a trait had, so it is left out whole. */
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
