import type { Reason } from '../consent/machine.js';
import type { JsonObject } from '../platform/json.js';

/** The state of telemetry on this machine: what `telemetry status --json` prints. */
export interface Status {
  /** True if events are being collected and sent. */
  readonly active: boolean;
  /**
   * Why telemetry is on or off. `unavailable` means that askfirst cannot run here, and the other fields are then empty.
   */
  readonly reason: Reason | 'unavailable';
  /**
   * More detail on `reason`:
   * - the variable, flag or file, for `do_not_track`, `flag`, `env` and `marker_file`
   * - `secret_key` if the destination was given a secret key
   * - `no_token` if the consent was copied from another machine
   * - the default state folder, if a refusal stored there applies
   * - an error code, for `unavailable`
   */
  readonly cause: string | null;
  readonly decided: boolean;
  readonly enabled: boolean;
  /** How the decision was made. `skip` means that a no was stored without an answer from the user. */
  readonly decidedBy: 'prompt' | 'command' | 'skip' | null;
  readonly decidedAt: string | null;
  /** When a skipped prompt will be shown again, if your tool sets `askAgainDays`. Otherwise absent. */
  readonly asksAgainAt?: string;
  readonly id: string | null;
  /**
   * Install IDs that are no longer used, newest first. They are kept only for deletion requests. Absent if there are
   * none.
   */
  readonly formerIds?: string[];
  /** The most recently retired install ID, which is the first of `formerIds`. */
  readonly formerId?: string;
  /** True if a coding agent gave the consent and no person has confirmed it. Otherwise absent. */
  readonly byAgent?: true;
  readonly directory: string;
  /**
   * The default state folder, if this run uses another folder and consent is stored in the default one. Otherwise
   * absent.
   */
  readonly alsoOnIn?: string;
  /** The install IDs stored in the default state folder, if this run uses another folder. Absent if there are none. */
  readonly idsInDefaultFolder?: string[];
  readonly destination: string | null;
  readonly collectedBy: { readonly name: string; readonly contact: string } | null;
  readonly retentionDays: number | null;
  /** The number of events in the queue. */
  readonly queued: number;
  /**
   * In anonymous mode, the current period's exact counts, in a summary's format. Present only with consent, or in
   * local-only mode, which stores events and sends none.
   */
  readonly counts?: JsonObject;
  /** In anonymous mode with consent, the UTC date on which the next summary is due, as in `2026-01-12`. */
  readonly nextSummary?: string;
  /** The number of events dropped because the scanner found personal data. */
  readonly rejected: number;
  /** The number of events lost: the sum of `evicted`, `refused` and `damaged`. */
  readonly lost: number;
  /** The number of events dropped by the queue's size or age limit, or because the user narrowed their consent. */
  readonly evicted: number;
  /** The number of events that the server rejected permanently. */
  readonly refused: number;
  /** The number of queue or count lines that were incomplete or edited, or whose checksum key was lost. */
  readonly damaged: number;
  /** The result of the latest delivery request. `error` is an HTTP status or error code, or null after a success. */
  readonly lastDelivery: { readonly at: string; readonly sent: number; readonly error: string | null } | null;
  /** What your tool declares but the user has not consented to, as `event` or `event.field`. None of it is sent. */
  readonly withheld: string[];
  /** The scanner rules that free-text fields turn off with `allow`, by `event.field`. Absent if there are none. */
  readonly allowed?: Record<string, readonly string[]>;
  /** The files and folders that keep askfirst from reading or storing its state. */
  readonly problems: Problem[];
}

/** A file or folder that keeps askfirst from reading or storing its state, with a code for the reason. */
export interface Problem {
  readonly code: 'unreadable' | 'newer' | 'other_owner' | 'no_home' | 'read_only' | 'full' | 'damaged';
  readonly path: string;
}

/** The result of `preview`: events in the format in which they are sent. */
export interface Preview {
  /** An example of each declared event, with sample field values and this machine's real properties, such as its OS. */
  readonly events: JsonObject[];
  /** The events that are in the queue now. */
  readonly queued: JsonObject[];
  /**
   * What your tool declares but the user has not consented to, as `event` or `event.field`. Absent if there is nothing.
   */
  readonly withheld?: string[];
  /** The scanner rules that free-text fields turn off with `allow`, by `event.field`. Absent if there are none. */
  readonly allowed?: Record<string, readonly string[]>;
}
