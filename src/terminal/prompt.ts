import { currentAnswers } from '../consent/answers.js';
import { openQuestion } from '../consent/question.js';
import { coversConditions } from '../consent/terms.js';
import type { Engine } from '../engine/engine.js';
import type { ConsentResult } from '../engine/options.js';
import type { Settings } from '../engine/settings.js';
import { BUDGET_MS } from '../sender/inline.js';
import { type Answer, askTerminal } from './keyboard.js';
import { changesNotice, fullNotice } from './notice.js';
import { sendOnce } from './send-once.js';
import { hardWrap, print, wrap } from './text.js';

const RESULTS: Record<Answer, ConsentResult> = {
  yes: 'accepted',
  no: 'declined',
  timeout: 'skipped',
  closed: 'skipped',
};

const question = (engine: Engine, notice: string, message: string): Promise<Answer> =>
  askTerminal(notice, message, engine.effects.env);
const say = (text: string): Promise<void> => print(process.stderr, `${wrap(text)}\n`);

async function offerToRecordDecline(settings: Settings, engine: Engine): Promise<void> {
  if ((await question(engine, '', 'Send one event, with no lasting ID, that says you declined?')) !== 'yes') return;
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

async function askFirst(settings: Settings, engine: Engine): Promise<Answer> {
  const { choices, gate } = engine;
  const { name } = settings;
  const before = gate.record();
  const answer = await question(
    engine,
    fullNotice(settings, engine.declared, `With your yes, ${name} sends`),
    'Send usage statistics?',
  );
  if (answer === 'yes') {
    await choices().enable('prompt');
    await say(`Telemetry is on. To stop it: ${name} telemetry off`);
  } else if (answer === 'no') {
    await choices().disable('prompt');
    if (settings.options.askToRecordDecline) await offerToRecordDecline(settings, engine);
    await say(`Telemetry is off. To turn it on: ${name} telemetry on`);
  } else if (answer === 'timeout') {
    const stored = await choices().giveUpAsking(before);
    if (stored) await say(`No answer, so telemetry is off. To turn it on: ${name} telemetry on`);
  }
  return answer;
}

/** Asks the open question on the terminal, and stores the answer. */
export async function ask(settings: Settings, engine: Engine): Promise<ConsentResult> {
  const { declared } = engine;
  const { state, record } = engine.gate.look();
  if (!state.decided) return RESULTS[await askFirst(settings, engine)];
  const changes = state.enabled ? openQuestion(declared, currentAnswers(record, declared)) : undefined;
  // Another process may have settled it while this one loaded the prompt.
  if (!changes) return 'skipped';
  const message = coversConditions(changes.agreed, changes.offer) ? 'Send these too?' : 'Keep sending?';
  const answer = await question(engine, changesNotice(settings, changes), message);
  if (answer !== 'closed') await engine.choices().answer(answer === 'yes' ? changes.offer : undefined);
  return RESULTS[answer];
}
