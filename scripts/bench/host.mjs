// The host that is measured: one typical event.
import assert from 'node:assert/strict';
import { createSandbox } from '../../test/support/box.mjs';

/** The values of the event, and the call that captures it, as source text. */
export const VALUES = `{ target: 'web', cached: false, files: 212, took: 1840 }`;
export const CAPTURE = `telemetry.capture('build_finished', ${VALUES})`;

const EVENTS = `events: { build_finished: { purpose: 'Find which targets need to get faster', fields: {
  target: field.oneOf(['web', 'node']), cached: field.boolean(), files: field.count(), took: field.duration(),
  serial: field.integer({ min: 0, max: 1e9 }),
} } }`;

export const createHost = (project, url, options = '') =>
  createSandbox(project, url, { options: `${EVENTS}, ${options}` });

/** Runs a program that must succeed in silence. `ms` is the time until its output closed. */
export async function timed(box, ...program) {
  const start = performance.now();
  const { code, stdout, stderr } = await box.exec(...program);
  const ms = performance.now() - start;
  assert.deepEqual([code, stderr], [0, '']);
  return { ms, stdout: stdout.trim() };
}
