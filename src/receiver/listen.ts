import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import zlib from 'node:zlib';
import { Refusal, type Tool } from '../maintainer/tool.js';
import { attempt, codeOf } from '../platform/attempt.js';
import { type Json, parseObject } from '../platform/json.js';
import { canonical, readable } from '../terminal/json-layout.js';
import { print } from '../terminal/text.js';

/** PostHog's own limit. */
const MAX_BODY_BYTES = 20 * 1024 * 1024;

/** The events of a PostHog batch or an OTLP request, or the status to refuse it with. */
async function eventsOf(request: http.IncomingMessage): Promise<Json[] | number> {
  if (request.method !== 'POST') return 405;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) return 413;
  const raw = Buffer.concat(chunks);
  const zipped = request.headers['content-encoding'] === 'gzip';
  const body = parseObject(
    attempt(() => (zipped ? zlib.gunzipSync(raw, { maxOutputLength: MAX_BODY_BYTES }) : raw).toString()),
  );
  const events = body?.batch ?? body?.resourceLogs;
  return Array.isArray(events) ? (events as Json[]) : 400;
}

/** `askfirst listen` */
export const listen: Tool = {
  usage: '[--port N] [--json]',
  summary: 'Receive events on loopback and print them',
  help: `Takes PostHog batches and OTLP/HTTP logs in JSON on 127.0.0.1, until it is
interrupted. Give the address that it prints to posthog() or otlp().

  --port N   Default 4318; 0 picks a free one
  --json     Print each event as a line of JSON`,
  async run(args) {
    const { values } = parseArgs({
      args,
      options: { port: { type: 'string', default: '4318' }, json: { type: 'boolean' } },
    });
    if (!/^\d{1,5}$/.test(values.port) || Number(values.port) > 65_535)
      throw new Refusal('--port takes a number up to 65535.', 2);
    const server = http.createServer(async (request, response) => {
      const events = await eventsOf(request).catch(() => 400);
      if (typeof events === 'number') await print(process.stderr, `Refused a request with status ${events}.`);
      else if (events.length > 0)
        await print(process.stdout, events.map((event) => (values.json ? canonical : readable)(event)).join('\n'));
      response.writeHead(typeof events === 'number' ? events : 200, { 'content-type': 'application/json' }).end('{}');
    });
    await once(server.listen(Number(values.port), '127.0.0.1'), 'listening').catch((error: unknown) => {
      throw new Refusal(`Cannot listen on port ${values.port} (${codeOf(error)}). Choose another with --port.`, 4);
    });
    const address = `Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    await print(values.json ? process.stderr : process.stdout, address);
    await once(server, 'close');
    return 0;
  },
};
