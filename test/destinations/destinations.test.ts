import fs from 'node:fs';
import { createRequire } from 'node:module';
import { JsonLogsSerializer } from '@opentelemetry/otlp-transformer';
import { describe, expect, it } from 'vitest';
import { agreed, CAPTURE, FLUSH, sandbox } from '../support/sandbox.js';

const schema = createRequire(import.meta.url)('@opentelemetry/otlp-transformer/build/src/generated/root.js');
const { ExportLogsServiceRequest } = schema.opentelemetry.proto.collector.logs.v1;
const [TRACE, SPAN] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
const TRACED = { env: { TRACEPARENT: `00-${TRACE}-${SPAN}-01` } };

async function collector(more = '', delivery = 'manual') {
  const box = await sandbox();
  box.options = `delivery: '${delivery}', destination: otlp({ url: '${box.server.url}', headers: { 'x-team': 'cli' }, ${more} }),
    events: { built: { purpose: 'x', sample: 0.999999999, fields: { target: field.oneOf(['web']), tags: field.listOf(field.boolean()) } } }`;
  return box.agree();
}

const recordOf = (box) => box.server.accepted.at(-1).scopeLogs[0].logRecords[0];

describe('otlp', () => {
  it("is read whole by OpenTelemetry's schema, and equals the preview", async () => {
    const box = await collector('', 'background');
    await box.run(`telemetry.capture('built', { target: 'web', tags: [true] });`, TRACED);
    await expect.poll(() => box.server.accepted).toHaveLength(1);
    const [{ url, headers, body }] = box.server.requests;
    expect([url, headers['content-type'], headers['x-team']]).toEqual(['/v1/logs', 'application/json', 'cli']);
    const binary = ExportLogsServiceRequest.encode(ExportLogsServiceRequest.fromObject(body)).finish();
    expect(ExportLogsServiceRequest.toObject(ExportLogsServiceRequest.decode(binary), { longs: String })).toEqual(body);
    expect(recordOf(box)).not.toHaveProperty('traceId');
    const blank = (value) => JSON.stringify(value, (_, item) => (/^(\d{19}|[\da-f-]{36})$/.test(item) ? '' : item));
    expect(JSON.parse(blank(body.resourceLogs))).toEqual(
      JSON.parse(blank((await box.json(['preview', 'built'])).events)),
    );
  });

  it("joins the trace when asked to, spelled as OpenTelemetry's own serializer spells it", async () => {
    const box = await collector('joinTrace: true');
    await box.run(CAPTURE + FLUSH, TRACED);
    const ours = recordOf(box);
    const time = [Number(ours.timeUnixNano.slice(0, -9)), 0];
    const log = {
      hrTime: time,
      hrTimeObserved: time,
      severityNumber: 9,
      eventName: 'built',
      body: 'built',
      attributes: { target: 'web' },
      spanContext: { traceId: TRACE, spanId: SPAN, traceFlags: 1 },
      resource: { attributes: {} },
      instrumentationScope: { name: 'askfirst' },
    };
    const { droppedAttributesCount, ...theirs } = JSON.parse(Buffer.from(JsonLogsSerializer.serializeRequest([log])))
      .resourceLogs[0].scopeLogs[0].logRecords[0];
    expect({ ...ours, attributes: ours.attributes.slice(0, 1) }).toEqual(theirs);
    await box.run(CAPTURE + FLUSH, { env: { TRACEPARENT: `00-${'0'.repeat(32)}-${SPAN}-01` } });
    expect(recordOf(box)).not.toHaveProperty('traceId');
    expect((await box.askfirst(['docs', box.host('')])).stdout).toContain('TRACEPARENT');
  });

  it('needs a new yes before it joins traces', async () => {
    const box = await collector();
    box.options = box.options.replace('headers:', 'joinTrace: true, headers:');
    await box.run(CAPTURE + FLUSH, TRACED);
    expect(recordOf(box)).not.toHaveProperty('traceId');
  });

  it('counts a partial success and does not retry it', async () => {
    const box = await collector();
    box.server.answer = () => [200, {}, '{"partialSuccess":{"rejectedLogRecords":"1"}}'];
    expect(await box.run(CAPTURE.repeat(3) + FLUSH)).toContain('{"sent":2,"pending":0}');
    expect((await box.status()).refused).toBe(1);
  });
});

it('file appends JSON Lines, behind the same gate and scanner', async () => {
  const box = await sandbox({ options: `destination: file({ path: 'logs/events.jsonl' })` });
  const body = `${CAPTURE} telemetry.capture('built', { note: '/home/kim' });`;
  await box.run(body);
  await box.agree();
  await box.run(body);
  await expect.poll(async () => (await box.json(['history'])).events).toHaveLength(1);
  expect([JSON.parse(fs.readFileSync(`${box.cwd}/logs/events.jsonl`, 'utf8'))]).toEqual(
    (await box.json(['history'])).events,
  );
});

describe('a destination of the host', () => {
  const own = (send) => `destination: { name: 'Acme', send: ${send} }`;

  it.each(['() => { throw new Error("/home/kim"); }', 'async () => { throw 1; }', '() => new Promise(() => {})'])(
    'loses nothing if it is %s',
    async (send) => {
      const box = await agreed({ options: own(send) });
      expect(await box.run(CAPTURE)).toBe('queued');
      expect(await box.run(`console.log(await telemetry.flush({ timeoutMs: 300 }));`)).toBe('{ sent: 0, pending: 1 }');
      expect(box.snapshot().join()).not.toContain('kim');
      expect(await box.run(FLUSH, { options: own('(events) => console.log(events[0].event)') })).toBe(
        'built\n{"sent":1,"pending":0}',
      );
    },
  );
});
