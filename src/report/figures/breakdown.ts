// The runs of a command, split by each trait that some of them had.
import { ensure } from '../../platform/maps.js';
import type { Sample } from '../count/samples.js';
import { OF_FAILURES, type Trait } from '../count/traits.js';
import { type Measure, type Point, pointOf, reportedIn, Side } from './side.js';

/** Of the senders that had a trait: their runs with it, their others, and all of them. */
type Having = Record<'having' | 'rest' | 'theirs', Side>;

/** For the runs in which a field was not withheld: all of them, and those with and without one of its values. */
export type Split = Record<'all' | 'having' | 'without', Side>;

export class Breakdown {
  private readonly told = new Map<string, Side>();
  private readonly byTrait = new Map<Trait, Having>();
  private readonly profiles: readonly (readonly Trait[])[];
  private readonly measure: Measure;
  private readonly except: Trait | undefined;

  /** Runs with the trait `except` are left out. */
  constructor(profiles: readonly (readonly Trait[])[], measure: Measure, except?: Trait) {
    this.profiles = profiles;
    this.measure = measure;
    this.except = except;
  }

  /** Adds all that one sender ran. It counts for a field only if it withheld that in none of those runs. */
  add(crowd: string, given: readonly Sample[]): void {
    const samples = this.withoutException(given);
    const whole = samples.filter(({ reported }) => reported > 0);
    const failed = whole.filter(({ failures }) => failures > 0);
    const [reported, all] = [reportedIn(whole), pointOf(whole, this.measure)];
    const told = new Map<string, Point>();
    for (const field of this.fieldsIn(whole)) if (!OF_FAILURES.includes(field)) told.set(field, all);
    for (const field of this.fieldsIn(failed)) if (OF_FAILURES.includes(field)) told.set(field, [0, all[0]]);
    for (const [field, point] of told) ensure(this.told, field, () => new Side()).add(point, crowd, reported);

    for (const [trait, some] of this.groupByTrait(samples)) {
      const point = told.get(trait.field);
      if (!point) continue;
      const sides = ensure(this.byTrait, trait, () => ({ having: new Side(), rest: new Side(), theirs: new Side() }));
      const [y, x] = pointOf(some, this.measure);
      sides.theirs.add(point, crowd, reported);
      sides.having.add([y, OF_FAILURES.includes(trait.field) ? point[1] : x], crowd, reported);
      sides.rest.add([point[0] - y, point[1] - x], crowd, reported);
    }
  }

  /** The traits that any run had. */
  get traits(): Trait[] {
    return [...this.byTrait.keys()];
  }

  /** For a trait of any run. */
  splitBy(trait: Trait): Split {
    const { having, rest, theirs } = this.sidesOf(trait);
    const all = this.told.get(trait.field) ?? new Side();
    return { all, having, without: all.plus(theirs, -1).plus(rest) };
  }

  /** For a trait of failures: the share of them that had it. */
  shareOf(trait: Trait): Side {
    const { having, theirs } = this.sidesOf(trait);
    return (this.told.get(trait.field) ?? new Side()).plus(theirs, -1).plus(having);
  }

  private sidesOf(trait: Trait): Having {
    return this.byTrait.get(trait) ?? { having: new Side(), rest: new Side(), theirs: new Side() };
  }

  private traitsOf({ profile }: Sample): readonly Trait[] {
    return this.profiles[profile] ?? [];
  }

  /** A summary does not say what else the runs with a trait had, so it is left out whole. */
  private withoutException(samples: readonly Sample[]): readonly Sample[] {
    const { except } = this;
    if (!except) return samples;
    const has = (sample: Sample): boolean => this.traitsOf(sample).includes(except);
    return samples.some((sample) => sample.reported === 0 && has(sample)) ? [] : samples.filter((each) => !has(each));
  }

  /** The fields that each of the samples has. */
  private fieldsIn([first, ...others]: readonly Sample[]): string[] {
    const fields = first ? this.traitsOf(first).map(({ field }) => field) : [];
    return fields.filter((field) =>
      others.every((sample) => this.traitsOf(sample).some((each) => each.field === field)),
    );
  }

  private groupByTrait(samples: readonly Sample[]): Map<Trait, Sample[]> {
    const groups = new Map<Trait, Sample[]>();
    for (const sample of samples) {
      for (const trait of this.traitsOf(sample))
        if (trait.value !== undefined) ensure(groups, trait, () => []).push(sample);
    }
    return groups;
  }
}
