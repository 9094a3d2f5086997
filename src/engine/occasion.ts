// Gathers the inputs from which `nextStep` in `consent/machine.ts` decides whether to prompt. Nothing here writes a
// file.
import { usualSkips } from '../arguments/skips.js';
import { nextStep, type Occasion, type Step } from '../consent/machine.js';
import { type ConsentRecord, RECORD_FILE } from '../consent/record.js';
import { agentOf } from '../environment/agents.js';
import { debug } from '../platform/debug.js';
import { holderOf } from '../platform/lock.js';
import { isSet } from '../platform/variables.js';
import { PROMPT_LOCK, UNANSWERED_FILE } from '../store/folder.js';
import type { Effects } from './effects.js';
import type { Parts } from './parts.js';
import type { ConsentOptions } from './results.js';

/** Values that pass every terminal check, used when the tool shows its own prompt with `needsTerminal: false`. */
const ANY_CALLER = { automated: false, stdinIsTerminal: true, stderrIsTerminal: true, backgroundJob: false };

/** The inputs of one call to `ensureConsent`. */
export interface ConsentCall {
  readonly options: ConsentOptions;
  /** The tool's arguments. Flags such as `--yes` and `--json` skip the prompt, unless `options` says otherwise. */
  readonly argv: readonly string[];
  /** True if an earlier call in this process was already counted towards `askAfterRuns`. */
  readonly wasCounted: boolean;
  /** True if this process holds the lock that allows only one consent prompt at a time. */
  readonly holdsPrompt?: boolean;
}

/** The decision on whether to prompt, with the consent record (`seen`) that it was based on. */
export type PlannedStep = Step & { readonly seen: ConsentRecord };

/** Returns true if a coding agent is running the tool. */
export function isUnderAgent({ env, environment }: Effects): boolean {
  return agentOf(env, environment().env_markers.has_tty) !== 'none';
}

function occasionOf({ settings, effects, store }: Parts, call: ConsentCall, isChild: boolean): Occasion {
  const options = { ...usualSkips(call.argv, settings.options), ...call.options };
  const needsTerminal = typeof options.ask !== 'function' || options.needsTerminal !== false;
  return {
    ...(needsTerminal ? effects.caller() : ANY_CALLER),
    dryRun: effects.dryRun,
    isChild: needsTerminal && isChild,
    anotherIsAsking: !call.holdsPrompt && holderOf(store, PROMPT_LOCK) !== undefined,
    underAgent: isUnderAgent(effects),
    skipPersistent: Boolean(options.skipPersistent),
    skipTransient: Boolean(options.skipTransient),
    headless: isSet(effects.env[`${settings.prefix}_HEADLESS`]),
    storable: !store.obstacle() && store.readOnlyLinks([RECORD_FILE]).length === 0,
    wentUnanswered: store.stat(UNANSWERED_FILE) !== undefined,
    wasCounted: call.wasCounted,
  };
}

/** Decides whether this call to `ensureConsent` should prompt the user, store a no without asking, or do nothing. */
export function stepFor(parts: Parts, call: ConsentCall): PlannedStep {
  const { request, gate, effects } = parts;
  // This check comes first because it also sets the environment variable by which the tool's children recognise
  // themselves.
  const isChild = request.destination !== undefined && effects.isChildOfHost();
  const { stored, switches } = gate.look(call.holdsPrompt ?? false);
  const step = nextStep(stored, request, switches, effects.now(), () => occasionOf(parts, call, isChild));
  debug(`${step.action === 'ask' ? 'asks' : 'does not ask'}: ${step.reason}`);
  return { ...step, seen: stored.record };
}
