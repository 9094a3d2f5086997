import { possibleEvents } from '../declaration/catalog.js';
import { type EventSpec, isSummary } from '../declaration/spec.js';
import type { Settings } from './settings.js';

/** Returns the events to show in a preview of the event `name` or, without a name, all that this install can send. */
export function previewedEvents({ catalog, rotateDays }: Settings, id: string | null, name?: string): EventSpec[] {
  if (name === undefined) return possibleEvents(catalog, rotateDays !== undefined || id !== null);
  return [...catalog.values()].filter((spec) => spec.name === name || (isSummary(name) && spec.counted));
}
