import type { TelemetryEvent } from '../declaration/spec.js';
import type { CaptureResult } from './results.js';

/** The outcome of capturing one event, with its name and contents, for debug output and tests. */
export type Observation = CaptureResult & {
  readonly name: string;
  readonly reason?: string;
  readonly event?: TelemetryEvent;
};
