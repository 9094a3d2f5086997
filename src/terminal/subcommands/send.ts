import { POSTPONED } from '../../destinations/reply.js';
import type { Status } from '../../engine/status.js';
import { attempt, codeOf } from '../../platform/attempt.js';
import { readIdentity } from '../../store/identity.js';
import { CommandError } from '../errors.js';
import { debugError, offError } from '../send-once.js';
import { events, paragraphs, wrap } from '../text.js';
import type { Subcommand } from './subcommand.js';

const TIMEOUT_MS = 15_000;

const STORAGE_FAULTS: Partial<Record<string, string>> = {
  ENOSPC: 'is on a full disk',
  EDQUOT: 'is over its quota',
  EACCES: 'is read-only',
  EROFS: 'is read-only',
};

const sentencesOf = (sentences: readonly unknown[]): string => sentences.filter(Boolean).join(' ');

const goneUnsent = ({ lost, rejected }: Status): number => lost + rejected;

/** The `telemetry send` subcommand, which delivers the queue now. */
export const send: Subcommand = {
  usage: '',
  summary: 'Send the collected data now',
  details:
    'In anonymous mode it first makes the summary of this period. A period is summarised only once, so later counts go to the next.',
  async run({ settings, engine }) {
    const { invocation, destination, options } = settings;
    const first = engine.manager().status();
    if (engine.effects.dryRun) throw debugError(settings);
    if (!first.active) throw offError(settings, first);
    try {
      engine.outbox.gather();
    } catch (error) {
      const message = `Nothing was sent: the summary could not be stored in ${first.directory} (${codeOf(error)}).`;
      throw new CommandError('not_stored', message, `For the cause: ${invocation} telemetry status`);
    }
    const before = engine.manager().status();
    const queueKey = (): string | undefined => attempt(() => readIdentity(engine.store))?.queueKey;
    const keyBefore = queueKey();
    const flushed = await engine.outbox.flush(TIMEOUT_MS);
    const after = engine.manager().status();
    // A background sender may be delivering too, so count the events that left the queue as sent, unless they were lost
    // or the user deleted the queue meanwhile.
    const wasDeleted = before.queued > 0 && queueKey() !== keyBefore;
    const gone = before.queued - after.queued - (goneUnsent(after) - goneUnsent(before));
    const sent = wasDeleted ? flushed.sent : Math.max(flushed.sent, gone);
    const refused = after.refused - before.refused;

    const counted = (count: number): string => events(count, Boolean(options.anonymous));
    if (flushed.storageError && after.queued > 0) {
      const message = [
        sent > 0 && `Sent ${counted(sent)} to ${destination.origin}.`,
        `${counted(after.queued)} must wait, since nothing is sent that the history cannot list:`,
        `${first.directory} ${STORAGE_FAULTS[flushed.storageError] ?? 'cannot be written to'} (${flushed.storageError}).`,
      ];
      throw new CommandError('not_stored', sentencesOf(message), `Mend that, and run: ${invocation} telemetry send`);
    }
    const cause = after.lastDelivery?.error;
    if (refused > 0 || (after.queued > 0 && (cause || sent === 0))) {
      const message = [
        `Sent ${counted(sent)} to ${destination.origin}.`,
        refused > 0 && `It refused ${refused} for good.`,
        after.queued > 0 && `${after.queued} could not be delivered, and will be tried again.`,
        cause === POSTPONED
          ? 'The server is not yet ready for this version.'
          : cause && cause !== 'PARTLY_REFUSED' && `The cause: ${cause}.`,
      ];
      const hint =
        after.queued > 0 ? `To try again: ${invocation} telemetry send` : `To see more: ${invocation} telemetry status`;
      throw new CommandError('network_failed', sentencesOf(message), hint);
    }
    const sentences = [
      sent > 0 || wasDeleted ? `Sent ${counted(sent)} to ${destination.origin}.` : 'Nothing waits to be sent.',
      wasDeleted && 'The rest was deleted by another command.',
      after.queued > 0 && `${after.queued} more still wait.`,
      Object.keys(after.counts ?? {}).length > 0 && 'This period has had its summary, so new counts go into the next.',
      after.nextSummary && `The next summary is due on ${after.nextSummary}.`,
    ];
    return {
      json: { sent, pending: after.queued, nextSummary: after.nextSummary },
      text: paragraphs(wrap(sentencesOf(sentences)), wrap(`To see what was sent: ${invocation} telemetry history`)),
    };
  },
};
