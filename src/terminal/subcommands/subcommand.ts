import type { Engine } from '../../engine/engine.js';
import type { TerminalSettings } from '../invocation.js';
import type { Styles } from '../text.js';

/** The parsed arguments and context that a `telemetry` subcommand receives. */
export interface Call {
  readonly settings: TerminalSettings;
  readonly engine: Engine;
  readonly operands: readonly string[];
  readonly flags: Readonly<Record<string, unknown>>;
  readonly styles: Styles;
  /** True if stdout is a TTY, and not a pipe or file. */
  readonly onTerminal: boolean;
}

/** The `--full` and `--plain` flags, which choose between exact JSON and readable text. */
export const FORMS: Subcommand['flags'] = { full: { type: 'boolean' }, plain: { type: 'boolean' } };

/**
 * Returns true to print readable text, and false for exact JSON. Without `--full` or `--plain`, a TTY gets text and a
 * pipe gets JSON.
 */
export function wantsPlainWords({ flags, onTerminal }: Call): boolean {
  return !flags.full && (onTerminal || flags.plain === true);
}

/** A subcommand's output in both forms: `json` for `--json`, and `text` for people. */
export interface Output {
  readonly json: object;
  readonly text: string;
}

/** The definition of a `telemetry` subcommand. `run` throws a `CommandError` to fail. */
export interface Subcommand {
  /** The arguments shown after the subcommand's name in the help, such as `[--why TEXT]`. */
  readonly usage: string;
  readonly summary: string;
  readonly details: string;
  /** Returns whether the tool's options enable this subcommand. If omitted, the subcommand is always available. */
  isOffered?(settings: TerminalSettings): boolean;
  readonly maxOperands?: number;
  readonly flags?: Readonly<Record<string, { readonly type: 'string' | 'boolean'; readonly multiple?: boolean }>>;
  run(call: Call): Output | Promise<Output>;
}
