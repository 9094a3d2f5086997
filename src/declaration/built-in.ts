import { AGENTS, INSTALL_METHODS, LAUNCH_SOURCES } from './context.js';
import { flagValueLabels, withoutDashes } from './flags.js';
import { type FieldShape, field } from './kinds/index.js';
import { MAX_LENGTH } from './kinds/list-of.js';
import type { Options } from './options.js';
import { counterField, type EventSpec, MAX_CAUSES, MAX_TASK_TYPES, PLACEHOLDER_ID, WHERE } from './spec.js';

const NAMES = [
  'command_executed',
  'command_failed',
  'task_executed',
  'heartbeat',
  'first_run',
  'telemetry_opt_out',
  'deletion_request',
  'feedback',
] as const;

/** The names of all built-in events, whether or not the tool enables them. */
export const BUILT_IN_NAMES: readonly string[] = NAMES;

/**
 * The built-in fields of the daily `heartbeat` event. The fields generated for the tool's counters must not reuse these
 * names.
 */
export const HEARTBEAT_FIELDS: readonly string[] = ['install_method', 'launch_source', 'previous_version'];

type Name = (typeof NAMES)[number];
type Fields = Record<string, FieldShape>;

function spec(source: EventSpec['source'], name: Name, purpose: string, fields: Fields, sample = 1): EventSpec {
  return { name, source, purpose, sample, fields };
}

function flagFields({ flags = [], flagValues }: Options): Fields {
  const listOf = (members: string[], description: string): FieldShape =>
    field.listOf(field.oneOf(members), { max: MAX_LENGTH, description });
  const values = flagValueLabels(flagValues);
  return {
    flags: listOf(flags.map(withoutDashes), 'Names, never values'),
    ...(values.length > 0 && { flag_values: listOf(values, 'Only the values that are listed') }),
  };
}

function runEvents(declared: Options): EventSpec[] {
  const { commands, tasks, errorCodes, failures = {} } = declared;
  const run_id: FieldShape = {
    kind: 'context',
    example: PLACEHOLDER_ID,
    description: 'Random, and shared by the events of one run',
  };
  const duration_ms = field.duration();
  const task_type = field.oneOf(tasks ?? []);
  const events: EventSpec[] = [];
  if (commands) {
    const common = { command: field.oneOf(commands), duration_ms, agent: field.oneOf(AGENTS), run_id };
    const flags = flagFields(declared);
    const executed = spec('measurement', 'command_executed', 'Learn which commands are used and how long they take', {
      ...common,
      ...flags,
      arg_count: field.integer({ min: 0, max: 255 }),
      task_count: field.integer({ min: 0, max: 1000 }),
      task_types: field.listOf(task_type, { max: MAX_TASK_TYPES, ordered: true }),
    });
    const failed = spec('measurement', 'command_failed', 'Learn how commands fail', {
      ...common,
      outcome: field.oneOf(['failed', 'cancelled']),
      error_code: field.errorCode(errorCodes),
      error_causes: field.listOf(field.errorCode(errorCodes), { max: MAX_CAUSES, ordered: true }),
      ...(failures.flags !== false && flags),
      ...(failures.stack && { [WHERE]: field.stack(failures.stack) }),
    });
    events.push(executed, { ...failed, hasWhere: failures.stack !== undefined });
  }
  if (tasks) {
    const fields = { task_type, duration_ms, success: field.boolean(), run_id };
    events.push(spec('measurement', 'task_executed', 'Learn which steps are slow or fail', fields, 0.1));
  }
  return events;
}

/** Returns true if the tool's options enable the daily `heartbeat` event. */
export function hasHeartbeat({ counters, milestones, heartbeat }: Options): boolean {
  return Boolean(counters || milestones || heartbeat);
}

function heartbeatEvents(declared: Options, install_method: FieldShape): EventSpec[] {
  const { counters, milestones, launchSources = [] } = declared;
  if (!hasHeartbeat(declared)) return [];
  const fields: Fields = {
    install_method,
    launch_source: field.oneOf([...LAUNCH_SOURCES, ...launchSources]),
    previous_version: { kind: 'context', example: '1.2.3', description: 'The version that was used before' },
  };
  if (milestones) fields.milestones = field.listOf(field.oneOf(milestones), { max: MAX_LENGTH });
  for (const [counter, names] of Object.entries(counters ?? {})) {
    for (const name of names) fields[counterField(counter, name)] = field.count();
  }
  return [spec('measurement', 'heartbeat', 'Count active installs and the features they use, once a day', fields)];
}

/** Returns the built-in events that the tool's options enable. They are processed like the tool's own events. */
export function builtInEvents(declared: Options): EventSpec[] {
  const install_method = field.oneOf([...INSTALL_METHODS, ...(declared.installMethods ?? [])]);
  const message = field.text({ maxLength: 2000 });
  return [
    ...runEvents(declared),
    ...heartbeatEvents(declared, install_method),
    spec('consent', 'first_run', 'Count new installs', { install_method }),
    spec('user', 'telemetry_opt_out', 'Learn why telemetry was turned off', {
      via: field.oneOf(['command', 'prompt']),
      reason: field.text(),
    }),
    spec('user', 'deletion_request', 'Ask for the events under this ID to be deleted', {}),
    ...(declared.feedback ? [spec('user', 'feedback', 'Pass on a message to the maintainers', { message })] : []),
  ];
}
