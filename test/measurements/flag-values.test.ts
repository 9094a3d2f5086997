import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createTestTelemetry } from '../../src/testing/index.js';

const OPTIONS = {
  name: 'acme',
  version: '1.4.0',
  commands: ['new'],
  flags: ['forceClean', 'dry-run', 'a-b', 'aB', 'V'],
  flagValues: { template: ['vue', 'react'], auth: ['github'], portRange: ['80', '-1'] },
  aliases: { '-t': 'template', '--wipeAll': 'forceClean' },
};

async function propertiesOf(argv, action = () => {}, options = {}) {
  const telemetry = createTestTelemetry({ ...OPTIONS, ...options });
  await telemetry.main(() => action(telemetry), { argv: ['new', ...argv] });
  await telemetry.flush();
  return telemetry.sent.find(({ event }) => event.startsWith('command_')).properties;
}

it.each([
  ['--template vue', ['template=vue']],
  ['--template=react', ['template=react']],
  ['-t vue', ['template=vue']],
  ['-tvue', ['template=vue']],
  ['-t=vue', ['template=vue']],
  ['-Vt vue', ['template=vue']],
  ['-xt vue', []],
  ['--template Vue', ['template=other']],
  ['--template=', ['template=other']],
  ['--template ./my-client', ['template=other']],
  ['-t react -t vue', ['template=vue', 'template=react']],
  ['--template --dry-run', []],
  ['-- --template vue', []],
  ['vue', []],
  ['--port-range -1', ['portRange=-1']],
  // Joined, these two look like a secret.
  ['--auth github', ['auth=github']],
])('reads %s as %j', async (line, values) => {
  expect((await propertiesOf(line.split(' '))).flag_values.toSorted()).toEqual(values.toSorted());
});

it.each([
  ['--force-clean', ['forceClean']],
  ['--forceClean', ['forceClean']],
  ['--dryRun', ['dry-run']],
  ['--wipe-all', ['forceClean']],
  ['--a-b', ['a-b']],
  ['--aB', ['aB']],
  ['--forceclean -v', []],
])('records %s as %j', async (line, flags) => {
  expect((await propertiesOf(line.split(' '))).flags).toEqual(flags);
});

it.each([
  ['-tvue', ['template'], ['template'], ['template=vue']],
  ['--port-range 80', ['port-range'], ['port-range'], ['portRange=80']],
  ['--portRange 80', ['port-range'], ['port-range'], ['portRange=80']],
  ['--port-range 80', ['port-range', 'portRange'], ['port-range'], []],
])('reads %s, where flags has %j, as %j and %j', async (line, declared, flags, flag_values) => {
  expect(await propertiesOf(line.split(' '), undefined, { flags: ['forceClean', ...declared] })).toMatchObject({
    flags,
    flag_values,
  });
});

it('takes a value from a prompt in place of the typed one, and keeps those of other flags', async () => {
  const { flag_values } = await propertiesOf(['-t', 'odd', '--auth=github'], (telemetry) => {
    telemetry.describeRun({ flagValues: { template: 'react', auth: undefined, secret: 'vue' } });
    telemetry.describeRun({ flagValues: { 'port-range': 80 } });
  });
  expect(flag_values.toSorted()).toEqual(['auth=github', 'portRange=80', 'template=react']);
});

it('adds no field unless it is declared', async () => {
  expect(await propertiesOf(['--template=vue'], undefined, { flagValues: undefined, aliases: {} })).not.toHaveProperty(
    'flag_values',
  );
});

it.each([undefined, {}])('never lets a value that is not listed leave, with anonymous %j', async (anonymous) => {
  const value = fc.tuple(fc.constantFrom('', 'vue', 'vue=', '-'), fc.string()).map(([a, b]) => `${a}zq9${b}`);
  const words = fc.oneof(
    value.map((text) => ['--template', text]),
    value.map((text) => [`--template=${text}`]),
    value.map((text) => [`-t${text}`]),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(words), fc.oneof(value, fc.array(value), fc.anything()), async (typed, template) => {
      let now = Date.UTC(2027, 0, 4);
      const telemetry = createTestTelemetry({ ...OPTIONS, anonymous, failures: { flags: true } }, { clock: () => now });
      for (const outcome of [undefined, 'failed']) {
        const action = () => telemetry.describeRun({ flagValues: { auth: template }, outcome });
        telemetry.run('new', action, { argv: [...typed.flat(), '-tvue'] });
      }
      now += anonymous ? 8 * 864e5 : 0;
      await telemetry.flush();
      const sent = JSON.stringify(telemetry.sent);
      expect([sent.includes('zq9'), sent.includes('command_failed'), telemetry.status().lost]).toEqual([
        false,
        true,
        0,
      ]);
    }),
  );
});
