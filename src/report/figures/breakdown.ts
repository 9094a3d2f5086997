// The runs of a command, split by each trait that some of them had.
import { WHERE } from '../../declaration/spec.js';
import { ensure } from '../../platform/maps.js';
import { keyOf, type Trait } from '../count/dictionary.js';
import type { Period } from '../count/installs.js';
import { FLAG_FIELDS } from '../count/labels.js';
import { type Measure, type Observation, observationOf, RatioSample, reportedIn } from './ratio.js';
import type { Sample } from './samples.js';

const OF_CONTEXT = ['os', 'arch', 'runtime', 'runtime_major'];
/** The fields that only a failure has. */
const OF_FAILURES = ['error_code', WHERE];
/** The fields that a clue can come from, in the order in which clues are given. */
export const CLUE_FIELDS: readonly string[] = [...FLAG_FIELDS, ...OF_CONTEXT, 'agent', ...OF_FAILURES];

const FIELD_OF_KEY = new Map(
  CLUE_FIELDS.map((field) => [OF_CONTEXT.includes(field) ? field : keyOf('command_failed', field), field]),
);

/** The field of a trait, or an empty string if no clue can come from it. */
export const fieldOf = ({ key }: Trait): string => FIELD_OF_KEY.get(key) ?? '';

export const isOfFailures = (trait: Trait): boolean => OF_FAILURES.includes(fieldOf(trait));

/** The traits that all the runs of a sample had. A summary tells that only of its context. */
function traitsOf({ trait, counts: { context, stratum, values } }: Sample): Trait[] {
  if (trait) return [trait];
  return stratum.kind === 'sampled'
    ? [...context, ...new Set(values.flatMap(({ cell }) => cell.trait ?? []))]
    : [...context];
}

/** The fields that a sample does not withhold. In a summary, a list that is withheld cannot be told from an empty one. */
function fieldsOf({ counts: { context, values } }: Sample): string[] {
  const withheld = values.flatMap(({ cell }) => (cell.gap === 'withheld' && cell.column?.field) || []);
  const given = [...context, ...values.flatMap(({ cell }) => cell.trait ?? [])].map(fieldOf);
  return [...given, ...FLAG_FIELDS, WHERE].filter((field) => !withheld.includes(field));
}

/** A summary's runs, and for each of its values the runs that had it. It does not say which of those were cancelled. */
function withParts(whole: Sample): Sample[] {
  if (whole.counts.stratum.kind === 'sampled') return [whole];
  const parts = whole.counts.values.flatMap(({ cell: { trait }, amount }): Sample | [] => {
    if (!trait || !fieldOf(trait) || whole.runs === 0) return [];
    // Rounding can make a part twice its whole.
    const runs = Math.min(amount, 2 * whole.runs);
    const partOf = (count: number): number =>
      isOfFailures(trait) ? Math.min(runs, 2 * count) : (runs * count) / whole.runs;
    const [failures, errors, cancellations] = [
      partOf(whole.failures),
      partOf(whole.errors),
      partOf(whole.cancellations),
    ];
    return { ...whole, trait, reported: 0, runs, failures, errors, cancellations };
  });
  return [whole, ...parts];
}

/** Of the installs that had a trait: their runs with it, their others, and all of them. */
type Having = Record<'having' | 'rest' | 'theirs', RatioSample>;

const noneHaving = (): Having => ({ having: new RatioSample(), rest: new RatioSample(), theirs: new RatioSample() });

/** For the runs in which a field was not withheld: all of them, and those with and without one of its values. */
export type Split = Record<'all' | 'having' | 'without', RatioSample>;

export class Breakdown {
  private readonly told = new Map<string, RatioSample>();
  private readonly byTrait = new Map<Trait, Having>();
  private readonly measure: Measure;
  private readonly mayName: (trait: Trait) => boolean;
  private readonly except: Trait | undefined;

  /** Runs with the trait `except` are left out. */
  constructor(measure: Measure, mayName: (trait: Trait) => boolean, except?: Trait) {
    this.measure = measure;
    this.mayName = mayName;
    this.except = except;
  }

  /** Adds all that one install ran. It counts for a field only if it withheld that in none of those runs. */
  add(given: readonly Sample[], period: Period): void {
    const samples = this.withoutException(given.flatMap(withParts));
    const whole = samples.filter(({ trait }) => !trait);
    const failed = whole.filter((sample) => this.measure !== 'duration' && sample[this.measure] > 0);
    const [reported, all] = [reportedIn(whole), observationOf(whole, this.measure)];
    const told = new Map<string, Observation>();
    for (const field of this.fieldsInAll(whole)) if (!OF_FAILURES.includes(field)) told.set(field, all);
    for (const field of this.fieldsInAll(failed)) if (OF_FAILURES.includes(field)) told.set(field, [0, all[0]]);
    for (const [field, each] of told) ensure(this.told, field, () => new RatioSample()).add(each, period, reported);

    for (const [trait, some] of this.groupByTrait(samples)) {
      const theirs = told.get(fieldOf(trait));
      if (!theirs) continue;
      const ratios = ensure(this.byTrait, trait, noneHaving);
      const [y, x] = observationOf(some, this.measure);
      ratios.theirs.add(theirs, period, reported);
      ratios.having.add([y, isOfFailures(trait) ? theirs[1] : x], period, reported);
      ratios.rest.add([theirs[0] - y, theirs[1] - x], period, reported);
    }
  }

  /** The traits that any run had. */
  get traits(): Trait[] {
    return [...this.byTrait.keys()];
  }

  /** For a trait of any run. */
  splitBy(trait: Trait): Split {
    const { having, rest, theirs } = this.byTrait.get(trait) ?? noneHaving();
    const all = this.told.get(fieldOf(trait)) ?? new RatioSample();
    return { all, having, without: all.plus(theirs, -1).plus(rest) };
  }

  /** For a trait of failures: the share of them that had it. */
  shareOf(trait: Trait): RatioSample {
    const { having, theirs } = this.byTrait.get(trait) ?? noneHaving();
    return (this.told.get(fieldOf(trait)) ?? new RatioSample()).plus(theirs, -1).plus(having);
  }

  /** A summary does not say what else the runs with a trait had, so it is left out whole. */
  private withoutException(samples: readonly Sample[]): readonly Sample[] {
    const { except } = this;
    if (!except) return samples;
    return samples.some(({ trait }) => trait === except)
      ? []
      : samples.filter((each) => !traitsOf(each).includes(except));
  }

  private fieldsInAll(samples: readonly Sample[]): string[] {
    const told = samples.map(fieldsOf);
    return told.length === 0 ? [] : CLUE_FIELDS.filter((field) => told.every((fields) => fields.includes(field)));
  }

  private groupByTrait(samples: readonly Sample[]): Map<Trait, Sample[]> {
    const groups = new Map<Trait, Sample[]>();
    for (const sample of samples) {
      for (const trait of traitsOf(sample))
        if (fieldOf(trait) && this.mayName(trait)) ensure(groups, trait, () => []).push(sample);
    }
    return groups;
  }
}
