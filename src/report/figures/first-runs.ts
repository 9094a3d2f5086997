// Computes the figures for first runs. In anonymous mode, an install sends its first run of each release immediately.
import { NEWCOMER } from '../count/context.js';
import { type Dictionary, keyOf, type Trait } from '../count/dictionary.js';
import { hide, type Rows } from '../count/hiding.js';
import type { Tally } from '../count/tally.js';
import { recordOf } from './fold.js';
import { type FieldFacts, type Shares, sharesAmong } from './shares.js';
import { Usage } from './usage.js';

/** How many installs reported their first run of one release, and the share of those runs with each field value. */
export interface FirstRunFigures extends Shares {
  readonly installs: number;
}

/** A subset of the report's data, with the installs that had each value in it. */
export interface Observed {
  readonly rows: Rows;
  readonly usage: Usage;
}

function observe(all: Rows, dictionary: Dictionary, isWanted: (context: readonly Trait[]) => boolean): Observed {
  const rows: Rows = {
    ...all,
    forEachInstall: (visit) =>
      all.forEachInstall((own) => {
        const [first] = own[0]?.counts ?? [];
        if (first && all.releases.has(first.release) && isWanted(first.context)) visit(own);
      }),
  };
  const usage = new Usage(rows, dictionary);
  rows.forEachInstall((own) => usage.add(own));
  return { rows, usage };
}

/**
 * Returns the `release_first_run` events, which an install sends once per release, in three views: all, new installs
 * and upgrades. Releases with fewer than `minInstalls` of them are excluded.
 */
export function firstRunsIn(
  { firstRuns, dictionary }: Tally,
  minInstalls: number,
): Record<'all' | 'newcomers' | 'upgraders', Observed> {
  const rows = hide(firstRuns, minInstalls);
  const isNewcomer = (context: readonly Trait[]): boolean =>
    context.some(({ key, value }) => key === NEWCOMER && value === 'true');
  return {
    all: observe(rows, dictionary, () => true),
    newcomers: observe(rows, dictionary, isNewcomer),
    upgraders: observe(rows, dictionary, (context) => !isNewcomer(context)),
  };
}

/** Returns, by release, how many installs reported their first run of it, and the share with each field value. */
export function firstRunFiguresOf(
  { rows, usage }: Observed,
  { dictionary, declared }: Tally,
  factsOf: (key: string) => FieldFacts | undefined,
): Record<string, FirstRunFigures> {
  // A `release_first_run` event has exactly one command, so the command is treated as a single choice. Subtraction
  // could otherwise reveal a command that was withheld because too few installs ran it.
  const ofCommand = {
    event: dictionary.trait(`${dictionary.summary.event}.`, ''),
    declared: declared?.catalog.get('command_executed')?.fields.command,
    isList: false,
    hasNoShares: false,
  };
  const factsOfRun = (key: string): FieldFacts | undefined =>
    key === keyOf('command_executed', 'command') ? ofCommand : factsOf(key);
  return recordOf(
    [...rows.releases].map((release) => {
      const periods = [...usage.traits.of(release).periods.keys()];
      const installs = usage.active.sumOver(periods);
      return [release.value, { installs, ...sharesAmong(usage, dictionary, periods, installs, factsOfRun) }];
    }),
  );
}
