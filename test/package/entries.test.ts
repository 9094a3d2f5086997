import { expect, it } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { typeErrors } from '../support/typescript.js';

const EXPORTS = {
  askfirst: ['createTelemetry', 'field', 'file', 'otlp', 'posthog'],
  'askfirst/scan': ['createScanner'],
  'askfirst/testing': ['createTestTelemetry'],
  'askfirst/commander': ['withTelemetry'],
  'askfirst/receiver': ['createReceiver'],
};

it.each([
  ['names.mjs', 'await import'],
  ['names.cjs', 'require'],
])('exports the same few names to %s', async (file, load) => {
  const box = await sandbox();
  const entries = Object.keys(EXPORTS).map((name) => `'${name}': Object.keys(${load}('${name}')).sort()`);
  const { stdout } = await box.exec(box.write(file, `console.log(JSON.stringify({ ${entries} }));`));
  expect(JSON.parse(stdout)).toEqual(EXPORTS);
});

it('delivers through require, in the background', async () => {
  const box = await sandbox();
  const host = box.write(
    'host.cjs',
    `const { createTelemetry, posthog } = require('askfirst');
    const destination = posthog({ key: 'k', host: process.env.POSTHOG_HOST + '/' });
    const telemetry = createTelemetry({ name: 'acme', version: '1.0.0', destination, events: { ran: { purpose: 'Count' } } });
    telemetry.command(['on', '--json']).then(() => { telemetry.capture('ran'); process.exit(); });`,
  );
  expect(await box.exec(host)).toMatchObject({ code: 0, stderr: '' });
  await expect.poll(() => box.server.named('ran')).toHaveLength(1);
  expect(box.server.requests[0].url).toBe('/batch/');
});

const TYPED = `import { createTelemetry, field, type Status } from 'askfirst';
  import { createScanner } from 'askfirst/scan';
  import { createTestTelemetry } from 'askfirst/testing';
  const telemetry = createTelemetry({ name: 'acme', version: '1.0.0', events: {
    built: { purpose: 'Time builds', fields: { target: field.oneOf(['web']), files: field.count(), tags: field.listOf(field.oneOf(['a'])) } },
    bare: { purpose: 'Count' },
  } });
  telemetry.capture('built', { target: 'web', files: 1, tags: ['a'] });
  telemetry.capture('built', () => ({}));
  telemetry.capture('bare');
  const status: Status = telemetry.status();
  const result: Promise<number> = telemetry.run('build', async () => 1);
  const rule: string | undefined = createScanner()({})?.rule;
  ${[
    `telemetry.capture('build')`,
    `telemetry.capture('built', { target: 'node' })`,
    `telemetry.capture('built', { files: '1' })`,
    `telemetry.capture('built', { path: '' })`,
    `telemetry.capture('built', { tags: ['b'] })`,
    `telemetry.capture('built', () => ({ files: true }))`,
    `telemetry.capture('bare', { files: 1 })`,
    `createTestTelemetry(telemetry).capture('build')`,
    `createTelemetry({ name: 'acme', version: '1.0.0', delivery: 'later' })`,
  ]
    .map((wrong) => `// @ts-expect-error\n${wrong};`)
    .join('\n')}`;

it("makes a wrong name or value a compile error, in both module systems and without Node's types", async () => {
  const box = await sandbox();
  expect(typeErrors(['typed.mts', 'typed.cts'].map((name) => box.write(name, TYPED)))).toEqual([]);
});
