import { currentAnswers } from '../consent/answers.js';
import { openQuestion } from '../consent/question.js';
import { readRecord } from '../consent/record.js';
import { coversConditions, type Terms } from '../consent/terms.js';
import type { Engine } from '../engine/engine.js';
import type { ConsentResult } from '../engine/results.js';
import type { Settings } from '../engine/settings.js';
import { tryLock } from '../platform/lock.js';
import { BUDGET_MS } from '../sender/job.js';
import { PROMPT_LOCK } from '../store/folder.js';
import { type Answer, askTerminal } from './keyboard.js';
import { changesNotice, fullNotice } from './notice.js';
import { plainPreview } from './plain-preview.js';
import { sendOnce } from './send-once.js';
import { hardWrap, print, stylesFor, wrap } from './text.js';

const RESULTS: Record<Answer, ConsentResult> = {
  yes: 'accepted',
  no: 'declined',
  timeout: 'skipped',
  closed: 'skipped',
};

/** Asks one question on the terminal. `?` shows what `offer` would collect. */
type Ask = (notice: string, message: string, offer?: Terms) => Promise<Answer>;

const say = (text: string): Promise<void> => print(process.stderr, `${wrap(text)}\n`);

async function offerToRecordDecline(settings: Settings, engine: Engine, question: Ask): Promise<void> {
  if ((await question('', 'Send one event, with no lasting ID, that says you declined?')) !== 'yes') return;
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
}

async function askFirst(settings: Settings, engine: Engine, question: Ask): Promise<Answer> {
  const { choices, declared, store } = engine;
  const { name } = settings;
  const before = readRecord(store);
  const notice = fullNotice(settings, declared, `With your yes, ${name} sends`, true);
  const answer = await question(notice, 'Send usage statistics?', declared);
  if (answer === 'yes') {
    await choices().enable('prompt');
    await say(`Telemetry is on. To stop it: ${name} telemetry off`);
  } else if (answer === 'no') {
    await choices().disable('prompt');
    if (settings.options.askToRecordDecline) await offerToRecordDecline(settings, engine, question);
    await say(`Telemetry is off. To turn it on: ${name} telemetry on`);
  } else if (answer === 'timeout') {
    const stored = await choices().skip(before, true);
    if (stored) await say(`No answer, so telemetry is off. To turn it on: ${name} telemetry on`);
  }
  return answer;
}

async function askWhatIsOpen(settings: Settings, engine: Engine, question: Ask): Promise<ConsentResult> {
  const { declared } = engine;
  const { state, record } = engine.gate.look();
  if (!state.decided) return RESULTS[await askFirst(settings, engine, question)];
  const changes = state.enabled ? openQuestion(declared, currentAnswers(record, declared)) : undefined;
  // Another process may have settled it while this one loaded the prompt.
  if (!changes) return 'skipped';
  const message = coversConditions(changes.agreed, changes.offer) ? 'Send these too?' : 'Keep sending?';
  const answer = await question(changesNotice(settings, changes), message, changes.offer);
  if (answer !== 'closed') await engine.choices().answer(answer === 'yes' ? changes.offer : undefined);
  return RESULTS[answer];
}

/** Asks the open question and stores the answer, unless another process is asking. */
export async function ask(settings: Settings, engine: Engine): Promise<ConsentResult> {
  const { store, effects } = engine;
  const removeFolderIfEmpty = store.makeForNow();
  const lease = tryLock(store, PROMPT_LOCK);
  function release(): void {
    lease?.release();
    removeFolderIfEmpty();
  }
  const question: Ask = (notice, message, offer) => {
    const details = offer && (() => plainPreview(settings, offer, stylesFor(process.stderr, effects.env)));
    return askTerminal({ notice, message, details, env: effects.env, beforeInterrupt: release });
  };
  const stopListening = effects.processEnd.listen(release);
  try {
    return lease ? await askWhatIsOpen(settings, engine, question) : 'skipped';
  } finally {
    stopListening();
    release();
  }
}
