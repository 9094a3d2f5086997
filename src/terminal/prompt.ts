import { currentAnswers } from '../consent/answers.js';
import type { Question } from '../consent/question.js';
import { openQuestion } from '../consent/question.js';
import { readRecord } from '../consent/record.js';
import { coversConditions } from '../consent/terms.js';
import { isUnderAgent } from '../engine/choices.js';
import type { Engine } from '../engine/engine.js';
import type { ConsentOptions, ConsentResult } from '../engine/results.js';
import type { Settings } from '../engine/settings.js';
import { tryLock } from '../platform/lock.js';
import { BUDGET_MS } from '../sender/job.js';
import { PROMPT_LOCK } from '../store/folder.js';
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

/** A question, for either way of asking it. */
interface Asked {
  notice(layout: TextLayout): string;
  details(layout: TextLayout, styles: Styles): string;
  readonly message: string;
}

/** The way in which the user is asked: on the terminal, or by the host. */
interface Asker {
  ask(question: Asked): Promise<Answer>;
  /** Says what became of the answer. A host that asks does that itself. */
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
    say: (text) => print(process.stderr, `${wrap(text)}\n`),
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

/** The whole question: the first, or the one that follows a yes by a coding agent. */
async function askAboutAll(settings: TerminalSettings, engine: Engine, asker: Asker, lead: string): Promise<Answer> {
  const { choices, declared, store } = engine;
  const { invocation } = settings;
  const before = readRecord(store);
  const answer = await asker.ask({
    notice: (layout) => fullNotice(settings, declared, lead, 'under ?', layout),
    details: (layout, styles) => detailsOf(settings, declared, styles, layout),
    message: 'Send usage statistics?',
  });
  if (answer === 'yes') {
    await choices().enable('prompt');
    await asker.say(`Telemetry is on. To stop it: ${invocation} telemetry off`);
  } else if (answer === 'no') {
    await choices().disable('prompt');
    await asker.afterNo();
    await asker.say(`Telemetry is off. To turn it on: ${invocation} telemetry on`);
  } else if (answer === 'timeout') {
    const stored = await choices().skip(before, true);
    if (stored) await asker.say(`No answer, so telemetry is off. To turn it on: ${invocation} telemetry on`);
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
    await engine.choices().answer({ yes: offer, no: 'no' as const, timeout: 'unanswered' as const }[answer]);
  return answer;
}

async function askWhatIsOpen(settings: TerminalSettings, engine: Engine, asker: Asker): Promise<Answer> {
  const { declared, effects } = engine;
  const { state, record } = engine.gate.look();
  if (!state.decided) return askAboutAll(settings, engine, asker, `${settings.name} can send usage statistics to`);
  if (state.enabled && record.byAgent && !isUnderAgent(effects)) {
    return askAboutAll(settings, engine, asker, `A coding agent let ${settings.name} send usage statistics to`);
  }
  const changes = state.enabled ? openQuestion(declared, currentAnswers(record, declared)) : undefined;
  // Another process may have settled it while this one loaded the prompt.
  return changes ? askAboutChanges(settings, engine, asker, changes) : 'closed';
}

/** Asks the open question and stores the answer, unless another process is asking. */
export async function ask(given: Settings, engine: Engine, hostAsks: ConsentOptions['ask']): Promise<ConsentResult> {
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
    return lease ? RESULTS[await askWhatIsOpen(settings, engine, asker)] : 'skipped';
  } finally {
    stopListening();
    release();
  }
}
