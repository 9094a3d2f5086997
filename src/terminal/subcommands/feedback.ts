import type { Engine } from '../../engine/engine.js';
import { codedError, codeOf } from '../../platform/attempt.js';
import { MINUTE_MS } from '../../platform/time.js';
import { CommandError } from '../errors.js';
import { readable } from '../json-layout.js';
import { sendOnce } from '../send-once.js';
import type { Subcommand } from './subcommand.js';

const PER_HOUR = 5;

/**
 * Updates the timestamps of the last hour's feedback messages, which enforce the rate limit. They are kept in the
 * consent file, the only file that exists without consent.
 */
async function changeTimes(
  { manager, effects }: Engine,
  change: (recent: number[]) => number[] | undefined,
): Promise<boolean> {
  return manager().annotate((before) => {
    if (before.fault) throw codedError('UNREADABLE_RECORD');
    const feedback = change(before.feedback?.filter((time) => Math.abs(effects.now() - time) < 60 * MINUTE_MS) ?? []);
    return feedback && { feedback };
  });
}

async function claimRateLimitSlot(invocation: string, engine: Engine, now: number): Promise<void> {
  const taken = await changeTimes(engine, (recent) => (recent.length < PER_HOUR ? [...recent, now] : undefined)).catch(
    (error: unknown) => {
      const message = `Nothing was sent: the hourly limit cannot be kept in ${engine.store.path} (${codeOf(error)}).`;
      throw new CommandError('not_stored', message, `To see why: ${invocation} telemetry status`);
    },
  );
  if (!taken) {
    throw new CommandError(
      'rate_limited',
      `Nothing was sent: the limit is ${PER_HOUR} messages an hour.`,
      'Run the command again later.',
    );
  }
}

/** The `telemetry feedback` subcommand, which sends the user's message to the maintainers. */
export const feedback: Subcommand = {
  usage: 'TEXT',
  summary: 'Send one message to the maintainers',
  details: `Sends TEXT once, under a throwaway ID, whether telemetry is on or off. At most ${PER_HOUR} an hour.`,
  isOffered: ({ options }) => options.feedback === true,
  maxOperands: Infinity,
  async run({ settings, engine, operands }) {
    const message = operands.join(' ').trim();
    if (!message) {
      throw new CommandError(
        'invalid_arguments',
        'There is no text to send.',
        `Try: ${settings.invocation} telemetry feedback "TEXT"`,
      );
    }
    const now = engine.effects.now();
    try {
      const sent = await sendOnce(
        settings,
        engine,
        'feedback',
        { message },
        { beforeSending: () => claimRateLimitSlot(settings.invocation, engine, now) },
      );
      return { json: { sent }, text: `Sent:\n${readable(sent)}` };
    } catch (error) {
      // A message that was not delivered does not count towards the hourly limit.
      if (error instanceof CommandError && error.code === 'network_failed') {
        await changeTimes(engine, (recent) => recent.filter((time) => time !== now)).catch(() => {});
      }
      throw error;
    }
  },
};
