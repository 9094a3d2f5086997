import { CONTEXT_NAMES } from '../events/context.js';
import type { TelemetryEvent } from '../events/spec.js';
import { own } from '../platform/json.js';
import { createJudge } from './judge.js';
import type { Machine } from './machine.js';
import type { Violation } from './violation.js';
import { type Origin, walk } from './walk.js';

/** Scans a finished event, given the kind of each of its fields. */
export type EventScanner = (event: TelemetryEvent, kinds: Readonly<Record<string, string>>) => Violation | undefined;

/** A kind that is not listed here can carry anything. */
const ORIGINS: Record<string, Origin> = {
  oneOf: 'constant',
  count: 'constant',
  errorCode: 'constant',
  duration: 'made',
  hashed: 'made',
  context: 'made',
};

/** The scanner inside the engine: it knows which parts of an event cannot have come from the user. */
export function createEventScanner(machine: Machine): EventScanner {
  const judge = createJudge(machine);
  return (event, kinds) =>
    walk(event, judge, (place) => {
      if (place[0] !== 'properties') return place[0] === 'event' ? 'constant' : 'made';
      const name = place[1] as string;
      const kind = own(kinds, name);
      if (!kind) return CONTEXT_NAMES.includes(name) ? 'made' : 'free';
      // `other` is the engine's word for a string that is no version.
      if (kind === 'version' && event.properties[name] === 'other') return 'made';
      return own(ORIGINS, kind.startsWith('listOf') ? kind.slice(7, -1) : kind) ?? 'free';
    });
}
