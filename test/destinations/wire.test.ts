import path from 'node:path';
import { expect, it } from 'vitest';
import { agreed, FLUSH, project } from '../support/sandbox.js';

const SAMPLE = `telemetry.capture('built', { target: 'web', n: 3, note: 'example text' });`;

it.each(['background', 'inline'])(
  'sends under %s what preview showed, key by key, and history repeats it',
  async (delivery) => {
    const box = await agreed({ options: `delivery: '${delivery}'` });
    const [shown] = (await box.json(['preview', 'built'])).events;
    await box.run(SAMPLE, { env: { POSTHOG_CAPTURE_MODE: 'v1' } });
    await expect.poll(() => box.server.requests).toHaveLength(1);
    const [{ url, body, headers }] = box.server.requests;
    expect(url).toBe('/batch/');
    expect(body).toEqual({
      api_key: 'phc_test',
      batch: [{ ...shown, uuid: expect.any(String), timestamp: expect.stringMatching(/:00\.000Z$/) }],
    });
    expect(shown.properties).toMatchObject({ $process_person_profile: false, $geoip_disable: true, $ip: '0.0.0.0' });
    expect(Object.keys(headers).sort()).toEqual([
      'connection',
      ...(delivery === 'background' ? ['content-encoding'] : []),
      'content-length',
      'content-type',
      'host',
      'user-agent',
    ]);
    expect(headers['user-agent']).toBe('askfirst');
    await expect.poll(async () => (await box.json(['history'])).events).toEqual(body.batch);
  },
);

it('shows a queued event exactly as it later leaves', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  await box.run(SAMPLE);
  const { queued } = await box.json(['preview']);
  expect(box.server.connections).toBe(0);
  await box.run(FLUSH);
  expect(box.server.accepted).toEqual(queued);
  expect(queued).toHaveLength(1);
});

it('sends no half of a character, from text or from a declared member', async () => {
  const fields = String.raw`note: field.text(), icon: field.oneOf(['😀'.slice(1), '\\ud83d'])`;
  const box = await agreed({
    options: `delivery: 'manual', events: { built: { purpose: 'x', fields: { ${fields} } } }`,
  });
  await box.run(String.raw`telemetry.capture('built', { note: 'a😀😀'.slice(0, 4), icon: '😀'.slice(1) });
    telemetry.capture('built', { icon: '\\ud83d' }); ${FLUSH}`);
  expect(box.server.accepted.map(({ properties }) => [properties.note, properties.icon])).toEqual([
    ['a😀\ufffd', '\ufffd'],
    [undefined, '\\ud83d'],
  ]);
});

it('shows controls that a terminal would obey as escapes', async () => {
  const box = await agreed({ options: `delivery: 'manual'` });
  const listener = box.start(path.join(project, 'node_modules/askfirst/dist/cli.js'), ['listen', '--port', '0']);
  const note = 'a\u009b31m b\u202e c\u2066';
  await box.run(`telemetry.capture('built', { note: args[0] }); ${FLUSH}`, { args: [note] });
  await expect.poll(() => listener.stdout).toContain('Listening');
  await fetch(listener.stdout.trim().split(' ').at(-1), {
    method: 'POST',
    body: JSON.stringify({ batch: [{ [note]: note }] }),
  });
  await expect.poll(() => listener.stdout).toContain('31m');
  for (const shown of [(await box.telemetry(['history'])).stdout, listener.stdout]) {
    expect(shown).toContain(String.raw`a\u009b31m b\u202e c\u2066`);
    expect(shown).toMatch(/^[\n -~]+$/);
  }
  expect((await box.json(['history'])).events[0].properties.note).toBe(note);
});
