import type { Violation } from '../scan/violation.js';

/**
 * Describes an event or field that was dropped because it was invalid or held personal data. It contains no event
 * values.
 */
export interface Drop {
  /** The event's name. An undeclared name is included only if it is a simple word that passes the scanner. */
  readonly event: string;
  readonly outcome: 'invalid' | 'rejected';
  readonly reason: string;
  /**
   * For `invalid`, the field whose value had the wrong type. For `rejected`, the field that `onLeak: 'omit'` left out.
   */
  readonly field?: string;
  readonly violation?: Violation;
}

/** The options of `ensureConsent`. */
export interface ConsentOptions {
  /** Skips the prompt, and stores a no if the user has not decided yet. Use it for a flag such as `--yes`. */
  readonly skipPersistent?: boolean;
  /** Skips the prompt for this run only. Use it for a flag such as `--json`. */
  readonly skipTransient?: boolean;
  /**
   * Your own consent prompt, in place of askfirst's. It receives the notice (`text`) and the full preview (`details`)
   * as plain text. Return `true` for yes and `false` for no. Any other result, or an exception, stores nothing.
   */
  readonly ask?: (question: { readonly text: string; readonly details: string }) => unknown;
  /** Set this to false to call `ask` even without a TTY, or when another program started your tool. Default true. */
  readonly needsTerminal?: boolean;
  /** Overrides the detected `install_method`. A value that is neither built in nor declared is sent as `other`. */
  readonly installMethod?: string;
  /** Overrides the detected `launch_source`. A value that is neither built in nor declared is sent as `other`. */
  readonly launchSource?: string;
}

/** The user's answer to the consent prompt, or `skipped` if this call got no answer. */
export type ConsentResult = 'accepted' | 'declined' | 'skipped';

/** The result of `capture`: whether the event was queued and, if not, why. */
export type CaptureResult =
  | { readonly outcome: 'queued' | 'inactive' | 'sampled_out' | 'invalid' | 'unstored'; readonly violation?: undefined }
  | { readonly outcome: 'rejected'; readonly violation: Violation };
