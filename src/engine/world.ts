import type { Occasion } from '../consent/machine.js';
import type { EnvironmentProperties } from '../environment/kind.js';
import type { TelemetryEvent } from '../events/spec.js';
import type { Files } from '../platform/files.js';
import type { Env } from '../platform/variables.js';
import type { Machine } from '../scan/machine.js';
import type { Courier, CourierInputs } from '../sender/delivery.js';
import type { CaptureResult } from './options.js';

/** What became of one event, for the debug output and for tests. */
export type Observation = CaptureResult & {
  readonly name: string;
  readonly reason?: string;
  readonly event?: TelemetryEvent;
};

/** Everything outside the engine: the real process, or memory in a test. */
export interface World {
  readonly files: Files;
  readonly env: Env;
  readonly machine: Machine;
  /** Events are built and observed whatever the consent, and never stored or sent. */
  readonly dryRun: boolean;
  now(): number;
  /** Milliseconds on a clock for durations. */
  elapsed(): number;
  /** From 0 to 1, for sampling. */
  random(): number;
  uuid(): string;
  cwd(): string | undefined;
  markerFiles(): string[];
  /** Calls `listener` when the process exits, until the returned function is called. */
  atExit(listener: () => void): () => void;
  environment(): EnvironmentProperties;
  /** The real path of the host's script. */
  script(): string;
  occasion(): Omit<Occasion, 'skipPersistent' | 'skipTransient' | 'headless' | 'storable'>;
  courier(inputs: CourierInputs): Courier;
  readonly observe?: (observation: Observation) => void;
}
