import type { Question } from '../consent/question.js';
import type { ConsentRecord } from '../consent/record.js';
import { coversConditions } from '../consent/terms.js';
import type { Engine } from '../engine/engine.js';
import { type ConsentCall, stepFor } from '../engine/occasion.js';
import type { ConsentOptions, ConsentResult } from '../engine/results.js';
import type { Settings } from '../engine/settings.js';
import { tryLock } from '../platform/lock.js';
import { BUDGET_MS } from '../sender/job.js';
import { PROMPT_LOCK } from '../store/folder.js';
import { deletedSince, idNote } from './deleted-ids.js';
import type { TerminalSettings } from './invocation.js';
import { withInvocation } from './invocation.js';
import { type Answer, askTerminal } from './keyboard.js';
import { changesNotice, detailsOf, fullNotice } from './notice.js';
import { sendOnce } from './send-once.js';
import type { Styles, TextLayout } from './text.js';
import { hardWrap, ON_SCREEN, print, stylesFor, UNWRAPPED, wrap } from './text.js';

const RESULTS: Record<Answer, ConsentResult> = {
  yes: 'accepted',
  no: 'declined',
  timeout: 'skipped',
  closed: 'skipped',
};

/** The text of a consent question, which can be laid out for the terminal or for the tool's own `ask` function. */
interface PromptText {
  notice(layout: TextLayout): string;
  details(layout: TextLayout, styles: Styles): string;
  readonly message: string;
}

/** A way to ask for consent: askfirst's terminal prompt, or the tool's own `ask` function. */
interface Asker {
  ask(question: PromptText): Promise<Answer>;
  /** Prints a confirmation after the user's answer. Does nothing if the tool asks through its own `ask` function. */
  say(text: string): Promise<void>;
  afterNo(): Promise<void>;
}

function onTerminal(settings: TerminalSettings, engine: Engine, beforeInterrupt: () => void): Asker {
  const { env } = engine.effects;
  return {
    ask: ({ notice, details, message }) =>
      askTerminal({
        notice: notice(ON_SCREEN),
        message: `${message} Press ? for details.`,
        details: () => details(ON_SCREEN, stylesFor(process.stderr, env)),
        env,
        beforeInterrupt,
      }),
    say: async (text) => void (await print(process.stderr, `${wrap(text)}\n`)),
    async afterNo() {
      if (!settings.options.askToRecordDecline) return;
      const message = 'Send one event, with no lasting ID, that says you declined?';
      if ((await askTerminal({ notice: '', message, env, beforeInterrupt })) !== 'yes') return;
      const report = await sendOnce(
        settings,
        engine,
        'telemetry_opt_out',
        { via: 'prompt' },
        { timeoutMs: BUDGET_MS },
      ).then(
        (wire) => `Sent:\n${hardWrap(JSON.stringify(wire)).join('\n')}`,
        () => 'It could not be delivered, and will not be tried again.',
      );
      await print(process.stderr, report);
    },
  };
}

function byHost(hostAsks: NonNullable<ConsentOptions['ask']>): Asker {
  return {
    async ask({ notice, details }) {
      const answer = await hostAsks({ text: notice(UNWRAPPED), details: details(UNWRAPPED, stylesFor({}, {})) });
      if (typeof answer !== 'boolean') return 'closed';
      return answer ? 'yes' : 'no';
    },
    async say() {},
    async afterNo() {},
  };
}

/**
 * Asks for consent to everything, and stores the answer. Used for the first prompt, and to confirm an opt-in that a
 * coding agent made.
 */
async function askAboutAll(
  settings: TerminalSettings,
  engine: Engine,
  asker: Asker,
  lead: string,
  seen: ConsentRecord,
): Promise<Answer> {
  const { manager, declared } = engine;
  const { invocation } = settings;
  const idsBefore = manager().ids();
  const answer = await asker.ask({
    notice: (layout) => fullNotice(settings, declared, lead, 'under ?', layout),
    details: (layout, styles) => detailsOf(settings, declared, styles, layout),
    message: 'Send usage statistics?',
  });
  try {
    if (answer === 'yes') {
      await manager().enable('prompt');
      await asker.say(`Telemetry is on. To stop it: ${invocation} telemetry off`);
    } else if (answer === 'no') {
      await manager().disable('prompt');
      await asker.afterNo();
      await asker.say(`Telemetry is off. To turn it on: ${invocation} telemetry on`);
    } else if (answer === 'timeout') {
      const stored = await manager().skip(seen, true);
      if (stored) await asker.say(`No answer, so telemetry is off. To turn it on: ${invocation} telemetry on`);
    }
  } finally {
    // An opt-out deletes the install ID even if storing the decision fails, so show the deleted ID in either case.
    const deleted = idNote(deletedSince(idsBefore, engine));
    if (deleted) await asker.say(deleted);
  }
  return answer;
}

async function askAboutChanges(
  settings: TerminalSettings,
  engine: Engine,
  asker: Asker,
  changes: Question,
): Promise<Answer> {
  const { agreed, offer } = changes;
  const answer = await asker.ask({
    notice: (layout) => changesNotice(settings, changes, layout),
    details: (layout, styles) => detailsOf(settings, offer, styles, layout, changes),
    message: coversConditions(agreed, offer) ? 'Send these too?' : 'Keep sending?',
  });
  if (answer !== 'closed')
    await engine.manager().answer({ yes: offer, no: 'no' as const, timeout: 'unanswered' as const }[answer]);
  return answer;
}

async function askWhatIsOpen(
  settings: TerminalSettings,
  engine: Engine,
  asker: Asker,
  call: ConsentCall,
): Promise<Answer> {
  const { name } = settings;
  // Check again, because another process may have stored an answer while this one loaded the prompt.
  const step = stepFor(engine, { ...call, holdsPrompt: true });
  if (step.action !== 'ask') return 'closed';
  if (typeof step.about === 'object') return askAboutChanges(settings, engine, asker, step.about);
  const lead = step.about === 'all' ? `${name} can send` : `A coding agent let ${name} send`;
  return askAboutAll(settings, engine, asker, `${lead} usage statistics to`, step.seen);
}

/** Shows the consent prompt and stores the answer. Resolves to `skipped` if another process is already prompting. */
export async function ask(given: Settings, engine: Engine, call: ConsentCall): Promise<ConsentResult> {
  const hostAsks = call.options.ask;
  const { store, effects } = engine;
  const settings = withInvocation(given, engine);
  const removeFolderIfEmpty = store.makeForNow();
  const lease = tryLock(store, PROMPT_LOCK);
  function release(): void {
    lease?.release();
    removeFolderIfEmpty();
  }
  const asker = typeof hostAsks === 'function' ? byHost(hostAsks) : onTerminal(settings, engine, release);
  const stopListening = effects.processEnd.listen(release);
  try {
    return lease ? RESULTS[await askWhatIsOpen(settings, engine, asker, call)] : 'skipped';
  } finally {
    stopListening();
    release();
  }
}
