// Takes the noise out of summaries. Only a cell that is declared and has a yes gets noise, and a summary does not say
// which those are. So how many summaries cover a cell is itself estimated, from how many show any sign of it.
import { flipChance } from '../../anonymous/noise.js';
import { ensure } from '../../platform/maps.js';
import { MIN_DISTINCT_INSTALLS } from '../count/cardinality.js';
import type { Noisy, Stratum } from '../count/strata.js';
import type { Count } from './count.js';
import { type Estimator, tidy, Z } from './estimate.js';

/** How many summaries set any cell of an event or field, and how many different cells they set. */
interface Presence {
  summaries: number;
  cells: number;
}

/** The noisy summaries of one stratum. */
interface Group {
  readonly epsilon: number;
  size: number;
  /** By the `subject` of the counts. */
  readonly presence: Map<string, Presence>;
}

/** The group of each stratum of noisy summaries. */
export class NoisyGroups extends Map<Stratum, Group> {
  /** Adds a summary, after it was added to the counts of the cells that it has `set`. */
  add(stratum: Noisy, set: readonly [event: string, count: Count][]): void {
    const group = ensure(this, stratum, (): Group => ({ epsilon: stratum.epsilon, size: 0, presence: new Map() }));
    const presenceOf = (subject: string): Presence =>
      ensure(group.presence, subject, () => ({ summaries: 0, cells: 0 }));
    const subjects = new Set<string>();
    group.size++;
    for (const [event, count] of set) {
      for (const subject of new Set([event, count.subject])) {
        if (count.reports.get(stratum)?.times === 1) presenceOf(subject).cells++;
        subjects.add(subject);
      }
    }
    for (const subject of subjects) presenceOf(subject).summaries++;
  }
}

/** So many deviations fewer than noise alone would give are no chance. */
const IMPLAUSIBLE = 3;
const ABSENT: Presence = { summaries: 0, cells: 1 };

/** How many summaries of a group cover something. `likely` takes all its signs for noise. */
interface Cover {
  readonly likely: number;
  readonly most: number;
}

/** The cover of an event, field or value, if it shows too rarely for all of the group to cover it. */
function shortCoverOf({ epsilon, size }: Group, { summaries, cells }: Presence): Cover | undefined {
  const chance = 1 - (1 - flipChance(epsilon)) ** cells;
  if (summaries >= size * chance - IMPLAUSIBLE * Math.sqrt(size * chance * (1 - chance))) return undefined;
  const most = (summaries + Z * Math.sqrt(summaries * (1 - chance))) / chance;
  return { likely: summaries / chance, most: Math.min(size, most) };
}

/** The cover of a cell that was set `times`. What `isOptional` is known to be missing from some summaries. */
function coverOf(group: Group, subject: Presence, times: number, isOptional: boolean): Cover & { least: number } {
  const covers = [subject, { summaries: times, cells: 1 }].flatMap((signs) => shortCoverOf(group, signs) ?? []);
  const likely = Math.min(group.size, ...covers.map((cover) => cover.likely));
  const most = Math.min(group.size, ...covers.map((cover) => cover.most));
  const known = isOptional ? subject.summaries : group.size;
  // A value that a patch release added is covered less often than its field.
  return { likely, most, least: likely < known ? times : known };
}

const signalOf = (epsilon: number): number => Math.max(1 - 2 * flipChance(epsilon), Number.EPSILON);

/** In a small group the flips may miss a declared cell, whose noise is then not taken out. */
function unseenIn({ epsilon, size }: Group): number {
  const flip = flipChance(epsilon);
  return (1 - flip) ** size > 0.05 ? Math.min(size, (size * flip) / signalOf(epsilon)) : 0;
}

/** Estimates installs, from noisy summaries. */
export function installsEstimator(byStratum: NoisyGroups): Estimator {
  const groups = [...byStratum.values()];
  const allUnseen = groups.reduce((sum, group) => sum + unseenIn(group), 0);
  const optional = new Map<string, boolean>();
  function isOptional(subject: string): boolean {
    const isShort = (group: Group): boolean => Boolean(shortCoverOf(group, group.presence.get(subject) ?? ABSENT));
    if (!optional.has(subject)) optional.set(subject, groups.some(isShort));
    return optional.get(subject) === true;
  }

  return (cells) => {
    let [sum, ceiling, variance, below, above] = [0, 0, 0, allUnseen * cells.length, 0];
    for (const { reports, subject } of cells) {
      for (const [stratum, { times }] of reports) {
        const group = byStratum.get(stratum);
        if (!group) continue;
        const { likely, least, most } = coverOf(
          group,
          group.presence.get(subject) ?? ABSENT,
          times,
          isOptional(subject),
        );
        // So few, in a group that otherwise lacks the cell, may be forged.
        if (likely < group.size && times < MIN_DISTINCT_INSTALLS) continue;
        const [flip, signal] = [flipChance(group.epsilon), signalOf(group.epsilon)];
        const estimate = (times - likely * flip) / signal;
        const deviation = Math.sqrt(likely * flip * (1 - flip)) / signal;
        ceiling += most;
        below -= unseenIn(group);
        if (Z * deviation <= group.size) {
          sum += estimate;
          variance += deviation ** 2;
          below += ((most - likely) * flip) / signal;
          above += ((likely - least) * flip) / signal;
          continue;
        }
        // The noise drowns this group, and all that is known is its size.
        const bounded = Math.min(group.size, Math.max(0, estimate));
        sum += bounded;
        below += bounded;
        above += group.size - bounded;
      }
    }
    const reach = Z * Math.sqrt(variance);
    const possible = (value: number): number => Math.min(ceiling, Math.max(0, value));
    return tidy(possible(sum), possible(sum - reach - below), possible(sum + reach + above));
  };
}
