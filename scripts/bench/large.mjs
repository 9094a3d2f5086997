// What a large declaration costs an anonymous run, beside a small one.
import { createSandbox } from '../../test/support/box.mjs';
import { timed } from './host.mjs';
import { trimmedMean } from './measure.mjs';

const ROUNDS = 61;
const names = (prefix, count) => JSON.stringify(Array.from({ length: count }, (_, n) => `${prefix}-${n}`));

async function hostOf(project, count, isOn) {
  const options = `anonymous: true, events: {}, commands: ${names('command', count)}, flags: ${names('flag', count)},
    failures: { flags: true }`;
  const box = createSandbox(project, 'http://127.0.0.1:1', { options });
  await box.telemetry([isOn ? 'on' : 'off']);
  return { box, file: box.write('acme.mjs', `${box.declaration()} await telemetry.main(() => {});`), times: [] };
}

export async function large(project) {
  const rows = [];
  for (const isOn of [false, true]) {
    const hosts = [await hostOf(project, 5, isOn), await hostOf(project, 500, isOn)];
    for (let round = 0; round < ROUNDS; round++) {
      for (const { box, file, times } of hosts) times.push((await timed(box, file, ['command-4', '--flag-4'])).ms);
    }
    const [few, many] = hosts.map(({ times }) => trimmedMean(times));
    const name = `500 commands and flags, more than 5, ${isOn ? 'on' : 'off'}`;
    rows.push({ name, value: many - few, unit: 'ms', atMost: 5 });
  }
  return rows;
}
