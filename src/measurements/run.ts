// Collects the data of one run of the tool, and queues `command_executed` or `command_failed` when it ends.
import { undeclaredFlagsIn } from '../arguments/flags.js';
import { wordsOf } from '../arguments/words.js';
import { isFlag, withoutDashes } from '../declaration/flags.js';
import type { CheckedOptions } from '../declaration/options.js';
import type { Engine } from '../engine/engine.js';
import { newNote } from '../engine/notes.js';
import { agentOf } from '../environment/agents.js';
import { attempt } from '../platform/attempt.js';
import { type Described, usageOf } from './description.js';
import { type Ending, failureOf } from './ending.js';

/** The ending assumed for a run whose process is killed, which leaves no error or exit code. */
const KILLED: Ending = { failed: false, exitCode: 0 };

/** A run of the tool that is in progress. */
export interface Run {
  readonly id: string;
  /**
   * Returns the command name to report, or `undefined` if there is none, as for `--help`. A run without a command
   * writes nothing and sends no event.
   */
  command(): string | undefined;
  /** Sets the command and arguments found on the command line. Values from `describeRun` still take precedence. */
  correct(command: string | undefined, argv: readonly string[]): void;
  /** The overrides that the tool has passed to `describeRun`. */
  described: Described;
  /** The custom field values that the tool has set with `record`. */
  readonly values: Record<string, unknown>;
  readonly taskTypes: string[];
  taskCount: number;
  /**
   * Returns true if `owner` is the install identity under which this run began. After an opt-out, purge or ID rotation
   * it is false, since reporting the run would link the old ID to the new one.
   */
  isOwnedBy(owner: string | undefined): boolean;
  /** Writes the run note, a file with the event that a later run reports if this process is killed. Never throws. */
  updateNote(): void;
  /** Ends the run and queues its event. With no `ending`, the run is discarded. Never throws. */
  finish(ending: Ending | undefined, duration_ms: number): void;
}

/** Returns a string that changes whenever the install's identity does, or `undefined` while telemetry is off. */
export function ownerOf({ recorder, identities, effects }: Engine): string | undefined {
  if (effects.dryRun) return 'nobody';
  const permit = recorder.permit();
  const identity = permit && attempt(() => identities.current(permit));
  return identity && (identity.secret ?? identity.queueKey);
}

/**
 * Starts tracking a run, whose command is set later. The run is tied to the first install identity that it sees, which
 * may be created mid-run when the user consents.
 */
export function startRun(engine: Engine, options: CheckedOptions): Run {
  const { flagValues, failures, longRunning = [] } = options;
  const { recorder, outbox, effects } = engine;
  const note = newNote(engine, recorder);
  let typed = { command: undefined as string | undefined, argv: [] as readonly string[], ...usageOf([], options) };
  let owner: string | undefined;
  let isFinished = false;

  /** Returns the name and field values of the event that reports this run, given how it ended. */
  function eventOf(ending: Ending, described: Described, duration_ms?: number): [name: string, values: object] {
    const command = run.command();
    const flags = described.flags ?? typed.flags;
    const labels = new Map([...typed.flagValues, ...(described.flagValues ?? [])]);
    const flagsUsed = { flags, ...(flagValues && { flag_values: [...new Set([...labels.values()].flat())] }) };
    const isLong = longRunning.some((name) => (isFlag(name) ? flags.includes(withoutDashes(name)) : name === command));
    const agent = agentOf(effects.env, effects.environment().env_markers.has_tty);
    const common = { ...run.values, command, agent, run_id: run.id, duration_ms: isLong ? undefined : duration_ms };
    const failure = failureOf(ending, described);
    if (!failure || (isLong && failure.outcome === 'cancelled')) {
      const sizes = { arg_count: typed.arg_count, task_count: run.taskCount, task_types: run.taskTypes };
      return ['command_executed', { ...common, ...flagsUsed, ...sizes }];
    }
    // With no error, send an empty stack trace (`where`), so that a missing field always means that it was removed for
    // privacy.
    const where = failures?.stack && { where: failure.error_code };
    return ['command_failed', { ...common, ...failure, ...(failures?.flags !== false && flagsUsed), ...where }];
  }

  function writeNote(): void {
    if (isFinished || run.command() === undefined || !run.isOwnedBy(ownerOf(engine))) return;
    note.write(...eventOf(KILLED, { outcome: 'cancelled', ...run.described }));
  }

  function report(ending: Ending, duration_ms: number): void {
    if (run.command() === undefined || (owner && !run.isOwnedBy(ownerOf(engine)))) return;
    // Name undeclared flags only in debug mode, which sends nothing. The log of a real run must not contain user input.
    if (effects.dryRun && !run.described.flags) {
      for (const flag of undeclaredFlagsIn(wordsOf(typed.argv), options))
        effects.explain(`${flag} is not recorded, since it is not in flags or aliases`);
    }
    recorder.capture('measurement', ...eventOf(ending, run.described, duration_ms));
  }

  const run: Run = {
    id: effects.uuid(),
    command: () => run.described.command ?? typed.command,
    correct(command, argv) {
      typed = { command, argv, ...usageOf(argv, options) };
      run.updateNote();
    },
    described: {},
    values: {},
    taskTypes: [],
    taskCount: 0,
    isOwnedBy(present) {
      owner ??= present;
      return present !== undefined && owner === present;
    },
    updateNote: () => attempt(writeNote),
    finish(ending, duration_ms) {
      isFinished = true;
      note.remove();
      if (ending) attempt(() => report(ending, Math.round(duration_ms)));
    },
  };
  outbox.reportKilledRuns();
  return run;
}
