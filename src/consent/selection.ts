// What `telemetry on --only` and `--except` leave out. Pure.
import type { Term } from './terms.js';

/** The names that the user gave: `event`, `event.field`, `install_id` or `trace`. */
export interface Selection {
  readonly mode: 'only' | 'except';
  readonly names: readonly string[];
}

/** The name by which a user can choose a term, if they can. */
export function nameOf(term: Term): string | undefined {
  if (term.about === 'event') return term.event;
  if (term.about === 'field') return `${term.event}.${term.field}`;
  return term.about === 'id' ? 'install_id' : term.about === 'trace' ? 'trace' : undefined;
}

/** The terms of `declared` that a selection leaves out. `--only` chooses among events, and leaves the ID as it is. */
export function leftOutBy({ mode, names }: Selection, declared: readonly Term[]): Term[] {
  const isNamed = (term: Term): boolean => names.includes(nameOf(term) ?? '');
  const eventsWithNamedField = declared.flatMap((term) => (term.about === 'field' && isNamed(term) ? term.event : []));
  return declared.filter((term) => {
    if (mode === 'except') return isNamed(term) || ('event' in term && names.includes(term.event));
    if (!('event' in term) || names.includes(term.event)) return false;
    return term.about === 'field' ? !isNamed(term) : !eventsWithNamedField.includes(term.event);
  });
}
