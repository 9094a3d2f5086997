import type { Violation } from '../scan/violation.js';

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

/** The options of `ensureConsent`. */
export interface ConsentOptions {
  /** Don't ask, and store "off" if nothing is decided. For a flag such as `--yes`. */
  readonly skipPersistent?: boolean;
  /** Don't ask this time. For a flag such as `--json`. */
  readonly skipTransient?: boolean;
  /**
   * Asks in place of askfirst's prompt. It gets the notice and the plain preview, without colours or wrapping. Only `true`
   * is a yes, and `false` is the user's no. Anything else, or a throw, stores nothing.
   */
  readonly ask?: (question: { readonly text: string; readonly details: string }) => unknown;
  /** With `ask`, false passes over the rules about the terminal and who started the host. Default true. */
  readonly needsTerminal?: boolean;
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
