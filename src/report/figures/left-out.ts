// Runs that are in no figure. Were they only hidden, their number would follow from the rest by subtraction.

import { ensure } from '../../platform/maps.js';
import { Cell } from '../count/cell.js';
import type { Entry } from '../count/table.js';
import { foldRare, type Labelled } from './fold.js';

const areCommon = (entries: readonly Entry[]): boolean => Cell.areCommon(entries.map(({ total }) => total));
const ifFew = (entries: readonly Entry[]): readonly Entry[] => (areCommon(entries) ? [] : entries);

/** A command's failures are shown for all releases together, and for each in which enough installs saw one. */
function unshownFailures(byRelease: readonly Entry[]): readonly Entry[] {
  if (!areCommon(byRelease)) return byRelease;
  // Leaving out more than a handful would falsify the command's rate.
  const rest = byRelease.filter((entry) => !areCommon([entry]));
  return Cell.areScarce(rest.map(({ total }) => total)) ? rest : [];
}

/** Those of the entries of `command_executed` and `command_failed` that are left out. */
export function leftOutOf(runs: readonly Entry[], isDeclared: boolean): Set<Entry> {
  const named = runs.filter(({ part }) => part !== undefined);
  const commands = foldRare(named.map(({ part = '', total }): Labelled => [part, total]));
  const isShown = ({ part = '' }: Entry): boolean => commands.has(part);
  const shown = named.filter(isShown);

  const failures = new Map<string | undefined, Entry[]>();
  for (const entry of shown) if (entry.ending?.outcome === 'failed') ensure(failures, entry.part, () => []).push(entry);
  const cancelled = ifFew(named.filter(({ ending }) => ending?.outcome === 'cancelled')).filter(isShown);
  // With a declaration the other commands are listed as unused, which must not tell none from few.
  const unused = isDeclared ? ifFew(named.filter((entry) => !isShown(entry))) : [];
  return new Set([...[...failures.values()].flatMap(unshownFailures), ...cancelled, ...unused]);
}
