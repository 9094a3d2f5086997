import type { Tally } from '../count/tally.js';
import { type Active, activeOf, type Context, contextOf } from './activity.js';
import { type Anonymity, anonymityOf } from './anonymity.js';
import { type Command, commandsOf, type Runs } from './commands.js';
import { installsEstimator, runsEstimator } from './estimate.js';
import { type Counts, countsOf, entriesOf } from './events.js';
import { recordOf } from './fold.js';

/** An event's figures. Where it was counted in both units, these are its runs. */
export interface EventFigures extends Counts {
  readonly purpose?: string;
  /** Its figures from noisy summaries, if it has runs as well. */
  readonly installs?: Counts;
}

/** What `--json` prints, and all that the page is made from. */
export interface Report {
  readonly events: Record<string, EventFigures>;
  readonly anonymity: Anonymity;
  readonly commands: Record<string, Command>;
  readonly active: Active;
  readonly context: Context;
  readonly input: Tally['input'] & { readonly doubted: number; readonly idsRepeat: boolean };
  readonly minInstalls: number;
}

/** If a smaller share of events repeats an ID, the IDs may be throwaway ones. */
const FEW_REPEATS = 0.05;

/** Turns the counts into figures that can be published. */
export function reportOf(tally: Tally, minInstalls: number): Report {
  const { declared, strata, tables, installs } = tally;
  const ofNoise = installsEstimator([...strata.noisy.values()]);
  const events = new Map<string, EventFigures>();
  const runs = new Map<string, Runs>();
  let doubted = 0;
  for (const [name, entries] of entriesOf(tables.installs, declared)) {
    events.set(name, countsOf(entries, 'installs', ofNoise, declared?.catalog.get(name)));
  }
  for (const [name, entries] of entriesOf(tables.runs, declared)) {
    const spec = declared?.catalog.get(name);
    const weights = strata.weightsOf(name, spec?.sample);
    const estimate = runsEstimator(weights);
    doubted += weights.doubted;
    runs.set(name, { entries, estimate });
    events.set(name, { ...countsOf(entries, 'runs', estimate, spec), installs: events.get(name) });
  }
  const runsOf = (name: string): Runs => runs.get(name) ?? { entries: [], estimate: ofNoise };
  return {
    events: recordOf(
      [...events].map(([name, figures]) => [name, { purpose: declared?.catalog.get(name)?.purpose, ...figures }]),
    ),
    anonymity: anonymityOf(tally.mixes),
    commands: commandsOf(runsOf('command_executed'), runsOf('command_failed')),
    active: activeOf(installs),
    context: contextOf(installs),
    input: { ...tally.input, doubted, idsRepeat: tally.repeats > tally.input.events * FEW_REPEATS },
    minInstalls,
  };
}
