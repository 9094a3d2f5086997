// The first runs of each release, which anonymous installs send at once.
import { NEWCOMER } from '../count/context.js';
import { type Dictionary, keyOf, type Trait } from '../count/dictionary.js';
import { hide, type Rows } from '../count/hiding.js';
import type { Tally } from '../count/tally.js';
import { recordOf } from './fold.js';
import { type FieldFacts, type Shares, sharesAmong } from './shares.js';
import { Usage } from './usage.js';

/** The first runs of one release. */
export interface FirstRunFigures extends Shares {
  readonly installs: number;
}

/** Some rows, and the installs behind each trait in them. */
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

/** The first runs of the releases that have enough of them. Those of other releases are in no figure. */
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

/** By release. */
export function firstRunFiguresOf(
  { rows, usage }: Observed,
  { dictionary, declared }: Tally,
  factsOf: (key: string) => FieldFacts | undefined,
): Record<string, FirstRunFigures> {
  // A run has one command, so a hidden one would follow from the others as a hidden system does.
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
