/**
 * Maps each error code of the `telemetry` subcommands to its category. Both appear in `--json` output and must not
 * change.
 */
const CATEGORIES = {
  unknown_command: 'usage',
  invalid_arguments: 'usage',
  unknown_event: 'not_found',
  network_failed: 'network',
  not_stored: 'storage',
  not_deleted: 'storage',
  not_printed: 'storage',
  no_destination: 'refused',
  switched_off: 'refused',
  rejected: 'refused',
  rate_limited: 'refused',
  needs_person: 'refused',
  internal: 'internal',
} as const;

const EXIT_CODES = { usage: 2, network: 4, not_found: 5, storage: 1, refused: 1, internal: 1 };

/** An error from a `telemetry` subcommand, with a stable code and a hint that tells the user what to type next. */
export class CommandError extends Error {
  readonly code: keyof typeof CATEGORIES;
  readonly hint: string;

  constructor(code: keyof typeof CATEGORIES, message: string, hint: string) {
    super(message);
    this.code = code;
    this.hint = hint;
  }

  get category(): keyof typeof EXIT_CODES {
    return CATEGORIES[this.code];
  }

  get exitCode(): number {
    return EXIT_CODES[this.category];
  }

  /** Returns a copy of this error with `sentence` before its message, to say what succeeded before the failure. */
  after(sentence: string): CommandError {
    return new CommandError(this.code, `${sentence} ${this.message}`, this.hint);
  }
}
