// What accounts for a regression.
import { ensure } from '../../platform/maps.js';
import type { Trait } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import type { Counts } from '../count/table.js';
import { Breakdown } from './breakdown.js';
import { CLUE_FIELDS, type ClueSample, fieldOf, isOfFailures } from './clue-samples.js';
import { installsToCompare, type Measure, oneSidedPValue, type RatioSample } from './ratio.js';
import type { Comparison } from './regressions.js';
import { forEachSubject } from './samples.js';

/** How likely chance may be to raise a clue. Each value that is tried gets an equal part of it. */
const FALSE_CLUES = 0.01;
/** A value that explains this much of what the best one does cannot be told from it. */
const TIE = 0.97;
/** Where the earlier failures tell nothing, an error code or frame must have this share of the new ones. */
const NEARLY_ALL = 0.8;

/** A regression to explain. */
export interface Case {
  readonly command: string;
  readonly comparison: Comparison;
  readonly measure: Measure;
  readonly rise: number;
}

/** A clue and the figures behind it. */
export interface Evidence {
  readonly field: string;
  readonly value: string;
  /** True for an error code or frame, and false for what the runs were given or ran on. */
  readonly isOfFailures: boolean;
  /** The failure rate or typical milliseconds of the runs that had it. For an error code or frame, its share of failures. */
  readonly figure: number;
  /** The same for the other runs, or the earlier failures. Missing if it rests on few installs. */
  readonly against: number | undefined;
}

/** The order in which clues are given. */
export function compareClues(a: Pick<Evidence, 'field' | 'value'>, b: Pick<Evidence, 'field' | 'value'>): number {
  return CLUE_FIELDS.indexOf(a.field) - CLUE_FIELDS.indexOf(b.field) || (a.value < b.value ? -1 : 1);
}

/** A case, with its runs now and before. */
interface Study extends Case {
  readonly now: Breakdown;
  readonly before: Breakdown;
}

/** A trait, and how much of the rise is gone without the runs that had it. */
interface Lead {
  readonly trait: Trait;
  readonly gain: number;
}

/** Breaks the runs of each case down, in one pass over the rows. */
function study(
  rows: Rows,
  samplesOf: (counts: Counts) => ClueSample[],
  cases: readonly Case[],
  exceptions: readonly (Trait | undefined)[] = [],
): Study[] {
  if (cases.length === 0) return [];
  /** By release and command. */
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

/** The trait of runs that explains most of how they differ, and any that tie with it. A trait that is only correlated scores lower. */
function bestLeads({ now, before, rise }: Study, least: number): Lead[] {
  const splits = now.traits
    .filter((trait) => !isOfFailures(trait))
    .map((trait) => ({ trait, ...now.splitBy(trait) }))
    .filter(({ having, without }) => Math.min(having.affected.installs, without.installs) >= least && without.x > 0);
  const leads = splits
    .filter(({ having, without }) => oneSidedPValue(having, without) <= FALSE_CLUES / splits.length)
    .map(({ trait, all, having, without, lacking }) => {
      // What these runs did worse all along is no part of the rise.
      const earlier = before.splitBy(trait);
      const gainBefore = earlier.without.installs < least ? 0 : Math.max(0, earlier.all.value - earlier.lacking.value);
      const gain = all.value - lacking.value - gainBefore;
      return { trait, gain, variance: (gain ** 2 * lacking.x) / (having.x + without.x - lacking.x) };
    })
    .filter(({ gain }) => gain >= rise / 4);
  const most = leads.reduce((max, { variance }) => Math.max(max, variance), 0);
  return leads.filter(({ variance }) => variance >= TIE * most).sort((a, b) => b.variance - a.variance);
}

/** A failure rate, unless so few installs saw a failure that it is hidden. */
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

/** The error codes and frames that most of the added failures have, and that the earlier ones had less often. */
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
    // A summary of a release that counted no frames looks like one that had none.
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

/** The clues of each case. Where the best lead leaves much of the rise, the runs without it may hold a second fault. */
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
