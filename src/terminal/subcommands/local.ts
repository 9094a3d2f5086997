import { deletedKeys, deletedSince, idNote } from '../deleted-ids.js';
import { explain } from '../explain.js';
import { paragraphs, wrap } from '../text.js';
import { storeChoice } from './store-choice.js';
import type { Subcommand } from './subcommand.js';

/** The `telemetry local` subcommand, which keeps events on the user's disk and never sends them. */
export const local: Subcommand = {
  usage: '',
  summary: 'Collect events here, and send nothing',
  details:
    'Real events are built, scanned and put in the history, marked as never sent. A later "on" does not send them. After a yes it first deletes what "off" deletes.',
  async run(call) {
    const { settings, engine, styles } = call;
    const before = engine.manager().ids();
    await storeChoice(call, 'choice', () => engine.manager().keepLocal());
    const ids = deletedSince(before, engine);
    const now = engine.manager().status();
    const { why, next } = explain(settings, now);
    return {
      json: { ...now, ...deletedKeys(ids) },
      text: paragraphs(
        now.reason === 'local'
          ? `Telemetry is ${styles.bold('local')}. Events are kept here, with no ID, and nothing is sent.`
          : styles.yellow(wrap(`Your choice is stored, but nothing is collected: ${why}.`)),
        idNote(ids),
        wrap(next),
      ),
    };
  },
};
