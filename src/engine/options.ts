import type { Destination } from '../destinations/destination.js';
import type { AnonymousOptions, Declared, EventDeclarations } from '../events/declaration.js';
import type { Violation } from '../scan/violation.js';
import type { DeliveryMode } from '../sender/mode.js';

/** An event, or one field of it, that was dropped through a fault of the host. It holds none of the event's values. */
export interface Drop {
  /** The event's name. An undeclared name is given only if it is plain and passes the scanner. */
  readonly event: string;
  readonly outcome: 'invalid' | 'rejected';
  readonly reason: string;
  /** With `invalid`, the field of the wrong kind. With `rejected`, the field that `onLeak: 'omit'` left out. */
  readonly field?: string;
  readonly violation?: Violation;
}

/** The options of `createTelemetry`. */
export interface TelemetryOptions<Events extends EventDeclarations = EventDeclarations>
  extends Omit<Declared<Events>, 'anonymous'> {
  /** Sends no ID and no events, but one summary of counts for each period. `true` is the same as `{}`. */
  readonly anonymous?: boolean | AnonymousOptions;
  /** The host's command. It names the state folder, and in capitals is the prefix of the variables. */
  readonly name: string;
  /** The host's version, sent as `app_version` without its build metadata. */
  readonly version: string;
  /** Where events go. Without one, or without its key, everything is inert. */
  readonly destination?: Destination;
  /** Default `auto`: a detached sender where one can work, otherwise inline. Under `manual` nothing leaves unasked. */
  readonly delivery?: DeliveryMode;
  /** Starts sending at most this often, for a tool that runs hundreds of times a day. `flush` ignores it. Default 0. */
  readonly sendEveryMinutes?: number;
  /** How often the random ID is replaced (default 90 days), or `none` for no lasting ID at all. */
  readonly identity?: { readonly rotateDays: number } | 'none';
  /** Default `off`. Under `allow`, a stored yes counts in CI too. */
  readonly ci?: 'off' | 'allow';
  /** Who gets the data, and how users can reach them. Another name needs a new yes. */
  readonly collectedBy?: { readonly name: string; readonly contact: string };
  /** How long the data is kept. Only `askfirst serve` enforces it. A longer time needs a new yes. */
  readonly retentionDays?: number;
  /** A page about the data, shown in the prompt and in `status`. */
  readonly policyUrl?: string;
  /** After this many days, asks a user whose no came from a missing terminal, `--yes` or no answer. Default: never. */
  readonly askAgainDays?: number;
  /** After a no at the prompt, asks once whether that no may be reported. Default false. */
  readonly askToRecordDecline?: boolean;
  /** Replaces the detected `install_method`, also for a yes by `telemetry on`. See `ConsentOptions`. */
  readonly installMethod?: string;
  /** Further values that the scanner must never let out, such as an account name. */
  readonly blockedValues?: readonly string[];
  /** Told of each `invalid` or `rejected` event, and of each field that `onLeak` omits. What it throws is ignored. */
  readonly onDrop?: (drop: Drop) => void;
}

/** The options of `ensureConsent`. */
export interface ConsentOptions {
  /** Don't ask, and store "off" if nothing is decided. For a flag such as `--yes`. */
  readonly skipPersistent?: boolean;
  /** Don't ask this time. For a flag such as `--json`. */
  readonly skipTransient?: boolean;
  /** Replaces the detected `install_method`. A value that is not built in or declared becomes `other`. */
  readonly installMethod?: string;
  /** Replaces the detected `launch_source`, in the same way. */
  readonly launchSource?: string;
}

/** The user's answer to this call's question, or `skipped` if there was none. */
export type ConsentResult = 'accepted' | 'declined' | 'skipped';

/** What became of an event. */
export type CaptureResult =
  | { readonly outcome: 'queued' | 'inactive' | 'sampled_out' | 'invalid' | 'unstored'; readonly violation?: undefined }
  | { readonly outcome: 'rejected'; readonly violation: Violation };
