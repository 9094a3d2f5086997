import { possibleEvents } from '../declaration/catalog.js';
import { type EventSpec, isSummary } from '../declaration/spec.js';
import type { Settings } from './settings.js';

/** The events that a preview of `name` is about. Without a name, all that an install with this `id` can have. */
export function previewedEvents({ catalog, rotateDays }: Settings, id: string | null, name?: string): EventSpec[] {
  if (name === undefined) return possibleEvents(catalog, rotateDays !== undefined || id !== null);
  return [...catalog.values()].filter((spec) => spec.name === name || (isSummary(name) && spec.counted));
}
