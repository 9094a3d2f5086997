// A kind of field is one file and one line, as CONTRIBUTING.md says.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../support/packed.mjs';
import { KEEP_DETAILS, sandbox } from '../support/sandbox.js';
import { addressOf, eventOf, post } from '../support/serving.mjs';

const KIND = `import { type Buckets, bucketOf, type FieldOptions, isAmount, type Kind, labelsOf, type Takes } from './kind.js';

export type BytesField = FieldOptions & { readonly kind: 'bytes' };

export function bytes(options?: FieldOptions): BytesField & Takes<number> {
  return { ...options, kind: 'bytes' };
}

const BUCKETS: Buckets = [['small', 1e3], ['medium', 1e6], ['large', Infinity]];

export const bytesKind: Kind<BytesField, typeof bytes> = {
  make: bytes,
  reduce: (_, value) => (isAmount(value) ? bucketOf(BUCKETS, value) : undefined),
  origin: 'constant',
  admit: (_, sent) => labelsOf(BUCKETS).find((label) => label === sent),
  publishedAs: 'label',
  example: () => 5,
  describe: () => 'small, medium or large',
  labels: () => labelsOf(BUCKETS),
};`;

/** Builds askfirst with the new kind, as the package that the sandbox's hosts import. */
async function installWithKind(box) {
  const checkout = path.join(box.root, 'checkout');
  for (const name of ['src', 'scripts', 'package.json', 'tsconfig.json', 'rolldown.config.mjs']) {
    fs.cpSync(path.join(root, name), path.join(checkout, name), { recursive: true });
  }
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(checkout, 'node_modules'));
  fs.writeFileSync(path.join(checkout, 'src/declaration/kinds/bytes.ts'), KIND);
  fs.appendFileSync(
    path.join(checkout, 'src/declaration/kinds/all.ts'),
    "export { bytesKind as bytes } from './bytes.js';\n",
  );
  expect(await box.exec(path.join(checkout, 'scripts/build/index.mjs'))).toMatchObject({ code: 0 });
  fs.mkdirSync(path.join(box.root, 'node_modules'));
  fs.symlinkSync(checkout, path.join(box.root, 'node_modules/askfirst'));
  return path.join(checkout, 'dist/cli.js');
}

it('is sent, admitted and published, alone and in a list, in events and in summaries', async () => {
  const events = `events: { saved: { purpose: 'x', fields: { size: field.bytes(), parts: field.listOf(field.bytes()) } } }`;
  const box = await sandbox({ options: `${events}, delivery: 'manual'` });
  const cli = await installWithKind(box);
  const jsonOf = async (name, more) =>
    box.write(name, (await box.exec(cli, ['docs', box.host('', more), '--json'])).stdout);
  const single = await jsonOf('single.json', '');
  const anonymous = await jsonOf('anonymous.json', 'anonymous: true');
  const serve = ['serve', '--declaration', single, '--declaration', anonymous, '--data', 'events', '--port', '0'];
  const url = await addressOf(box.start(cli, serve));

  const body = `await telemetry.enable(); telemetry.capture('saved', { size: 123456, parts: [1, 2e9] });
    await telemetry.command(['send']);`;
  const destination = `destination: posthog({ key: 'phc_test', host: '${url}' })`;
  await box.run(body, { options: destination });
  await box.run(KEEP_DETAILS + body, { options: `${destination}, anonymous: true` });
  await post(url, JSON.stringify({ batch: [eventOf('saved', { size: 123_456, parts: ['forged'] })] }));

  const report = await box.exec(cli, ['report', 'events', '--json', '--min-installs', '1', '--declaration', single]);
  const { total, fields } = JSON.parse(report.stdout).events.saved;
  // Once in the event, and in the summary as a detail that stands for four.
  const both = expect.objectContaining({ estimate: 5 });
  expect(total.estimate).toBe(3);
  expect(fields).toEqual({ size: { medium: both }, parts: { small: both, large: both } });
});
