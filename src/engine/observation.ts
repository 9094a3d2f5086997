import type { TelemetryEvent } from '../declaration/spec.js';
import type { CaptureResult } from './results.js';

/** What became of one event, for the debug output and for tests. */
export type Observation = CaptureResult & {
  readonly name: string;
  readonly reason?: string;
  readonly event?: TelemetryEvent;
};
