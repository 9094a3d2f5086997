import { inject, onTestFinished } from 'vitest';
import { createSandbox } from './box.mjs';
import { startReceiver } from './receiver.mjs';

export const project = inject('project');
export { setTimeout as sleep } from 'node:timers/promises';
export { isRoot, NOBODY } from './box.mjs';

export const CAPTURE = `console.log(telemetry.capture('built', { target: 'web' }).outcome);`;
export const ASK_AND_CAPTURE = `console.log(await telemetry.ensureConsent()); ${CAPTURE}`;
export const FLUSH = 'console.log(JSON.stringify(await telemetry.flush({ timeoutMs: 20000 })));';
/** Makes the summaries of this process tell every detail. */
export const KEEP_DETAILS = '{ const { random } = Math; Math.random = () => random() / 4; }';
/** Captures an event for each line on stdin, as a host in watch mode would. */
export const WATCH = `for await (const line of (await import('node:readline')).createInterface({ input: process.stdin })) {
  console.log(telemetry.capture('built', { n: Number(line) }).outcome);
}`;

/** A receiver that is closed when the test ends. */
export async function receiver(options?) {
  const server = await startReceiver(options);
  onTestFinished(() => server.close());
  return server;
}

/** A home folder, an environment, a receiver and a host called acme, all of this test's own. */
export async function sandbox({ tls = undefined, ...settings } = {}) {
  const server = await receiver({ tls });
  const box = Object.assign(createSandbox(project, server.url, settings), { server });
  onTestFinished(box.close);
  return box;
}

/** A sandbox whose user has said yes. */
export const agreed = async (options?) => (await sandbox(options)).agree();
