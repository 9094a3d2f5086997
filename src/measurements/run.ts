// One run: what is gathered while it lasts, and the event that it ends in.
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

/** How the note of a run says that it ended. */
const DEATH: Ending = { failed: false, exitCode: 0 };

/** A run that has not ended yet. */
export interface Run {
  readonly id: string;
  /** The command as it would be reported. While there is none, this is no run, and leaves no note or event. */
  command(): string | undefined;
  /** Sets the command and the arguments. What the host has described still comes first. */
  correct(command: string | undefined, argv: readonly string[]): void;
  /** What the host has said with `describeRun`. */
  described: Described;
  /** The host's own fields. */
  readonly values: Record<string, unknown>;
  readonly taskTypes: string[];
  taskCount: number;
  /** False if its ID and values are from before an `off`, a `purge` or a new ID, and would link the two. */
  isOwnedBy(owner: string | undefined): boolean;
  /** Stores what would be reported if the process died now. Never throws. */
  updateNote(): void;
  /** Reports it, unless there is no `ending`. Never throws. */
  finish(ending: Ending | undefined, duration_ms: number): void;
}

/** Stands for the present identity, and changes with it. `undefined` while nothing may be measured. */
export function ownerOf({ recorder, identities, effects }: Engine): string | undefined {
  if (effects.dryRun) return 'nobody';
  const permit = recorder.permit();
  const identity = permit && attempt(() => identities.current(permit));
  return identity && (identity.secret ?? identity.queueKey);
}

/** Starts a run, as yet without a command. It belongs to the first identity that it meets, which may come with a yes while it lasts. */
export function startRun(engine: Engine, options: CheckedOptions): Run {
  const { flagValues, failures, longRunning = [] } = options;
  const { recorder, outbox, effects } = engine;
  const note = newNote(engine, recorder);
  let typed = { command: undefined as string | undefined, argv: [] as readonly string[], ...usageOf([], options) };
  let owner: string | undefined;
  let isFinished = false;

  /** The name and values of the event for a run that ends so. */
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
    // Without an error `where` is empty, so that it is missing only if it was withheld.
    const where = failures?.stack && { where: failure.error_code };
    return ['command_failed', { ...common, ...failure, ...(failures?.flags !== false && flagsUsed), ...where }];
  }

  function writeNote(): void {
    if (isFinished || run.command() === undefined || !run.isOwnedBy(ownerOf(engine))) return;
    note.write(...eventOf(DEATH, { outcome: 'cancelled', ...run.described }));
  }

  function report(ending: Ending, duration_ms: number): void {
    if (run.command() === undefined || (owner && !run.isOwnedBy(ownerOf(engine)))) return;
    // Only in a dry run, since the log of a real one holds nothing that the user typed.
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
