import type { TelemetryEvent } from '../events/spec.js';
import type { CaptureResult } from './options.js';

/** What became of one event, for the debug output and for tests. */
export type Observation = CaptureResult & {
  readonly name: string;
  readonly reason?: string;
  readonly event?: TelemetryEvent;
};
