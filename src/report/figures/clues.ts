// Finds clues: the flags, systems, error codes or stack frames that explain a regression.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import type { Counts } from '../count/table.js';
import { Breakdown } from './breakdown.js';
import { CLUE_FIELDS, type ClueSample, fieldOf, isOfFailures } from './clue-samples.js';
import { installsToCompare, type Measure, oneSidedPValue, type RatioSample } from './ratio.js';
import type { Comparison } from './regressions.js';
import { forEachSubject } from './samples.js';

/**
 * The significance level for linking a flag, system or error to a regression. It is divided by the number of values
 * tested (Bonferroni correction).
 */
const FALSE_CLUES = 0.01;
/**
 * A possible cause of a regression, such as a flag, ties with the best one and is reported too if it scores at least
 * this fraction of the best score.
 */
const TIE = 0.97;
/**
 * If earlier failures offer no baseline, an error code or stack frame must occur in this share of the new failures to
 * be reported.
 */
const NEARLY_ALL = 0.8;

/** A regression whose cause is to be searched for: the command, the measure that rose, and by how much. */
export interface Case {
  readonly command: string;
  readonly comparison: Comparison;
  readonly measure: Measure;
  readonly rise: number;
}

/** A flag, system, error code or stack frame that correlates with a regression, and the figures that support it. */
export interface Evidence {
  readonly field: string;
  readonly value: string;
  /**
   * True if a regression's suspected cause is an error code or stack frame, and false for a flag, system or the like.
   */
  readonly isOfFailures: boolean;
  /**
   * The failure rate or typical milliseconds of the runs with the suspected flag or system. For an error code or stack
   * frame, its share of the failures.
   */
  readonly figure: number;
  /**
   * The figure for comparison: that of the runs without the suspected flag or system, or of the earlier failures.
   * Missing if too few installs are behind it.
   */
  readonly against: number | undefined;
}

/** Sorts the suspected causes of a regression, such as flags and systems, by field and then by value. */
export function compareClues(a: Pick<Evidence, 'field' | 'value'>, b: Pick<Evidence, 'field' | 'value'>): number {
  return CLUE_FIELDS.indexOf(a.field) - CLUE_FIELDS.indexOf(b.field) || (a.value < b.value ? -1 : 1);
}

/** A regression, with its runs split by attribute in the new release (`now`) and in the baseline (`before`). */
interface Study extends Case {
  readonly now: Breakdown;
  readonly before: Breakdown;
}

/**
 * A candidate cause of a regression. `gain` is how much of the rise disappears when the runs with this attribute are
 * excluded.
 */
interface Lead {
  readonly trait: Trait;
  readonly gain: number;
}

/**
 * Splits the runs of each regression by attribute, in one pass over the data. `exceptions` gives, for each regression,
 * an attribute whose runs are excluded.
 */
function study(
  rows: Rows,
  samplesOf: (counts: Counts) => ClueSample[],
  cases: readonly Case[],
  exceptions: readonly (Trait | undefined)[] = [],
): Study[] {
  if (cases.length === 0) return [];
  /** The breakdowns that each run must be added to, by release and then by command. */
  const fed = new Map<string, Map<string | undefined, Breakdown[]>>();
  const studies = cases.map((each, at) => {
    const [now, before] = [0, 1].map(() => new Breakdown(each.measure, exceptions[at])) as [Breakdown, Breakdown];
    const fedBy = (version: string): Breakdown[] =>
      ensure(
        ensure(fed, version, () => new Map()),
        each.command,
        () => [],
      );
    fedBy(each.comparison.now.version).push(now);
    for (const { version } of each.comparison.before) fedBy(version).push(before);
    return { ...each, now, before };
  });
  forEachSubject<Breakdown[], ClueSample>(
    rows,
    (counts, add) => {
      const breakdowns = counts.entry.outcome && fed.get(counts.release.value)?.get(counts.entry.part);
      if (breakdowns) for (const sample of samplesOf(counts)) add(breakdowns, sample);
    },
    (breakdowns, samples, period) => {
      for (const breakdown of breakdowns) breakdown.add(samples, period);
    },
  );
  return studies;
}

/**
 * Returns the attribute that best explains a regression, and any that tie with it. Attributes with significantly worse
 * runs are ranked by between-group variance, gain² × runs without / runs with. One that only correlates with the cause
 * scores lower.
 */
function bestLeads({ now, before, rise }: Study, least: number): Lead[] {
  const splits = now.traits
    .filter((trait) => !isOfFailures(trait))
    .map((trait) => ({ trait, ...now.splitBy(trait) }))
    .filter(({ having, without }) => Math.min(having.affected.installs, without.installs) >= least && without.x > 0);
  const leads = splits
    .filter(({ having, without }) => oneSidedPValue(having, without) <= FALSE_CLUES / splits.length)
    .map(({ trait, all, having, without, lacking }) => {
      // If runs with this attribute were already worse in the baseline, that part does not explain the regression.
      const earlier = before.splitBy(trait);
      const gainBefore = earlier.without.installs < least ? 0 : Math.max(0, earlier.all.value - earlier.lacking.value);
      const gain = all.value - lacking.value - gainBefore;
      return { trait, gain, variance: (gain ** 2 * lacking.x) / (having.x + without.x - lacking.x) };
    })
    .filter(({ gain }) => gain >= rise / 4);
  const most = leads.reduce((max, { variance }) => Math.max(max, variance), 0);
  return leads.filter(({ variance }) => variance >= TIE * most).sort((a, b) => b.variance - a.variance);
}

/**
 * Returns a failure rate clamped to between 0 and 1, or `undefined` if some installs, but fewer than `minInstalls`, had
 * a failure.
 */
function rateOf(
  { value, affected: { installs } }: Pick<RatioSample, 'value' | 'affected'>,
  minInstalls: number,
): number | undefined {
  return installs > 0 && installs < minInstalls ? undefined : Math.min(1, Math.max(0, value));
}

function evidenceFor({ now, measure }: Study, trait: Trait, minInstalls: number): Evidence {
  const { having, without, lacking } = now.splitBy(trait);
  const [figure = 0, against] = [having, { value: lacking.value, affected: without.affected }].map((side) =>
    measure === 'duration' ? Math.expm1(side.value) : rateOf(side, minInstalls),
  );
  return { field: fieldOf(trait), value: trait.value, isOfFailures: false, figure, against };
}

/**
 * Returns the error codes and stack frames that account for over half of the added failures, and that were rarer in
 * earlier failures.
 */
function failureClues({ now, before, comparison, measure, rise }: Study, minInstalls: number): Evidence[] {
  const least = installsToCompare(minInstalls);
  const rate = comparison.now[measure].value;
  const traits = now.traits.filter(isOfFailures);
  const shares = traits.map((trait) => ({ trait, share: now.shareOf(trait) }));
  const common = shares.filter(({ share }) => share.affected.installs >= least);
  const toldBefore = new Set(before.traits.map(fieldOf));
  return common.flatMap(({ trait, share }) => {
    const [field, { value }] = [fieldOf(trait), trait];
    const earlier = before.shareOf(trait);
    // Earlier stack frames are a baseline only if some were seen. In a summary, a release that did not collect frames
    // looks like one that had none.
    const isKnown = earlier.installs >= least && (field === 'error_code' || toldBefore.has(field));
    const added = rate * share.value - (rate - rise) * (isKnown ? earlier.value : 1);
    const standsOut = isKnown
      ? oneSidedPValue(share, earlier) <= FALSE_CLUES / common.length
      : share.value >= NEARLY_ALL;
    if (added <= rise / 2 || !standsOut) return [];
    return {
      field,
      value,
      isOfFailures: true,
      figure: Math.min(1, share.value),
      against: isKnown ? rateOf(earlier, minInstalls) : undefined,
    };
  });
}

/**
 * Returns the flags, systems, error codes and stack frames that correlate with each regression. If the best one leaves
 * a quarter of the rise or more unexplained, the remaining runs are searched for a second cause.
 */
export function cluesOf(
  rows: Rows,
  samplesOf: (counts: Counts) => ClueSample[],
  cases: readonly Case[],
): Map<Case, Evidence[]> {
  const { minInstalls } = rows;
  const least = installsToCompare(minInstalls);
  const found = study(rows, samplesOf, cases).map((each) => {
    const leads = bestLeads(each, least);
    return { each, leads, left: each.rise - (leads[0]?.gain ?? 0) };
  });
  const open = found.filter(({ each, leads, left }) => leads.length > 0 && left >= each.rise / 4);
  const rests = study(
    rows,
    samplesOf,
    open.map(({ each, left }) => ({ ...each, rise: left })),
    open.map(({ leads }) => leads[0]?.trait),
  );
  const seconds = new Map(
    rests.map((rest, at) => [open[at], bestLeads(rest, least).filter(({ gain }) => gain > rest.rise / 2)]),
  );

  const all = found.map((finding) => {
    const { each, leads, left } = finding;
    const second = seconds.get(finding) ?? [];
    const causes = second.length > 0 || left < each.rise / 2 ? [...leads, ...second] : [];
    const clues = causes.map(({ trait }) => evidenceFor(each, trait, minInstalls));
    if (each.measure === 'failures' || each.measure === 'errors') clues.push(...failureClues(each, minInstalls));
    return clues.sort(compareClues);
  });
  return new Map(cases.map((each, at) => [each, all[at] ?? []]));
}
