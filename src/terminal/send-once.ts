import { switchOf } from '../consent/switches.js';
import type { EventSpec } from '../declaration/spec.js';
import { toWire } from '../destinations/destination.js';
import type { Engine } from '../engine/engine.js';
import { buildAndScan } from '../engine/recorder.js';
import type { Status } from '../engine/status.js';
import type { JsonObject } from '../platform/json.js';
import { CommandError } from './errors.js';
import { explain } from './explain.js';
import type { TerminalSettings } from './invocation.js';

/** The options of `sendOnce`. `beforeSending` runs after the event has passed all checks, just before the request. */
export interface SendOnceOptions {
  readonly id?: string;
  readonly timeoutMs?: number;
  beforeSending?(): Promise<void>;
}

/** Returns the error for a subcommand that cannot send because telemetry is off. */
export function offError(settings: TerminalSettings, status: Status): CommandError {
  const { why, next } = explain(settings, status);
  return new CommandError('switched_off', `Nothing was sent: ${why}.`, next);
}

/** Returns the error for a subcommand that cannot send because the debug variable makes this a dry run. */
export function debugError({ prefix }: TerminalSettings): CommandError {
  const variable = `${prefix}_TELEMETRY_DEBUG`;
  return new CommandError('switched_off', `Nothing was sent: ${variable} is set.`, `To send it: unset ${variable}`);
}

/**
 * Sends one event that the user explicitly asked to send, such as feedback, without queuing it or needing stored
 * consent. The PII scanner and overrides such as `DO_NOT_TRACK` still apply. Resolves to the event as sent, or rejects
 * with a `CommandError`.
 */
export async function sendOnce(
  settings: TerminalSettings,
  engine: Engine,
  name: string,
  values: object,
  sending: SendOnceOptions = {},
): Promise<JsonObject> {
  const { effects, gate } = engine;
  if (!effects.dryRun && switchOf(gate.look().switches)) throw offError(settings, engine.manager().status());
  const scanned = buildAndScan(engine, settings.catalog.get(name) as EventSpec, values, { id: sending.id ?? null });
  if ('outcome' in scanned) {
    const why = scanned.violation?.reason ?? scanned.reason;
    throw new CommandError(
      'rejected',
      `Your text was not sent. ${why}.`,
      'Take that part out and run the command again.',
    );
  }
  const { event } = scanned;
  if (effects.dryRun) {
    effects.observe?.({ outcome: 'inactive', name, event });
    throw debugError(settings);
  }
  await sending.beforeSending?.();
  const error = await engine.outbox.sendNow(event, sending.timeoutMs ?? 5000);
  if (error) {
    const message = `${settings.destination.origin} did not take the event (${error}).`;
    throw new CommandError('network_failed', message, 'Check the connection and run the command again.');
  }
  return toWire(settings.destination, event);
}
