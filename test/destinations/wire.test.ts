import { expect, it } from 'vitest';
import { agreed, FLUSH } from '../support/sandbox.js';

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
      'content-encoding',
      'content-length',
      'content-type',
      'host',
    ]);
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
