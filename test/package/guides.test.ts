// The two guides whose examples need a counterpart: an MCP client, and a user at clack's prompts.
import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventOfRecord } from '../../src/destinations/otlp-reading.js';
import { blocksOn, LOCAL } from '../support/manual.js';
import { sandbox, sleep } from '../support/sandbox.js';
import { node, QUESTION, terminal } from '../support/terminal.js';

async function example(page) {
  const box = await sandbox();
  const [{ file, source }] = blocksOn(`docs/guides/${page}.md`);
  const script = box.write(file, source.replaceAll(LOCAL, box.server.url));
  const status = async () => JSON.parse((await box.exec(script, ['telemetry', '--json'])).stdout);
  const runs = () =>
    box.server.accepted
      .map(({ scopeLogs }) => eventOfRecord(scopeLogs[0].logRecords[0]))
      .filter(({ event }) => event.startsWith('command_'))
      .map(({ properties }) => properties);
  return { box, script, status, runs };
}

describe('the MCP server', () => {
  /** A client that answers a form with `answer`, or has no elicitation. */
  async function connect({ box, script }, answer?, protocol = '2025-11-25') {
    const client = new Client(
      { name: 'test', version: '1.0.0' },
      {
        capabilities: answer ? { elicitation: {} } : {},
        versionNegotiation: { mode: protocol === '2025-11-25' ? 'legacy' : { pin: protocol } },
      },
    );
    const seen = { forms: [], stderr: '' };
    if (answer) client.setRequestHandler('elicitation/create', ({ params }) => seen.forms.push(params) && answer);
    const transport = new StdioClientTransport({
      command: process.execPath,
      args: [script],
      env: box.env,
      cwd: box.cwd,
      stderr: 'pipe',
    });
    transport.stderr.on('data', (text) => {
      seen.stderr += text;
    });
    await client.connect(transport);
    expect(client.getNegotiatedProtocolVersion()).toBe(protocol);
    onTestFinished(() => client.close());
    return { client, seen };
  }

  it('asks by a form, and records each call, unknown tools and bad arguments included', async () => {
    const server = await example('mcp-server');
    const { client, seen } = await connect(server, { action: 'accept', content: { share: true } });
    await expect.poll(server.status).toMatchObject({ active: true });
    expect(seen.forms).toMatchObject([{ message: expect.stringContaining('They show us which tools fail.') }]);
    await client.callTool({ name: 'greet', arguments: { who: 'northwind' } });
    await expect(client.callTool({ name: 'northwind' })).rejects.toMatchObject({ code: -32602 });
    expect(await client.callTool({ name: 'greet', arguments: { who: 7 } })).toMatchObject({ isError: true });
    await expect.poll(server.runs).toMatchObject([
      { command: 'greet', arg_count: 0 },
      { command: 'other', error_code: 'UNKNOWN_TOOL' },
      { command: 'greet', error_code: 'BAD_ARGUMENTS' },
    ]);
    expect(JSON.stringify(server.box.server.accepted)).not.toContain('northwind');
  });

  it.each([{ action: 'accept', content: {} }, { action: 'accept' }, { action: 'decline' }])(
    'stores nothing for %j',
    async (answer) => {
      const server = await example('mcp-server');
      const { client, seen } = await connect(server, answer);
      await expect.poll(() => seen.forms).toHaveLength(1);
      expect(await client.callTool({ name: 'greet', arguments: { who: 'you' } })).toMatchObject({
        content: [{ text: 'Hello, you.' }],
      });
      await client.close();
      expect([server.box.files(), server.box.server.connections]).toEqual([[], 0]);
    },
  );

  it.each(['2025-11-25', '2026-07-28'])(
    'points a client of %s to setup, which asks in a terminal',
    async (protocol) => {
      const server = await example('mcp-server');
      const { seen } = await connect(server, undefined, protocol);
      await expect.poll(() => seen.stderr).toContain('npx acme-mcp setup');
      await expect.poll(server.box.files).toEqual([]);
      const session = terminal(server.box, node(server.script, 'setup'));
      await session.answers(QUESTION, 'y\r');
      await session.sees('exit=0');
      await (await connect(server, undefined, protocol)).client.callTool({ name: 'greet', arguments: { who: 'you' } });
      await expect.poll(server.runs).toMatchObject([{ command: 'greet' }]);
    },
  );
});

it('has a scaffolder that asks with clack, and records the time and end of each run as they were', async () => {
  const { box, script, runs } = await example('scaffolder');
  const DOWN = '\x1b[B';
  const first = terminal(box, node(script));
  await first.sees('Which template?');
  await sleep(2000);
  first.type('\r');
  await first.answers('Show the details', `${DOWN}\r`);
  await first.sees('exit=0');
  expect(first.screen()).toContain('npx create-acme telemetry off');
  expect(fs.existsSync(path.join(box.cwd, 'vue-app'))).toBe(true);
  for (const keys of ['\r', '\x03']) {
    const later = terminal(box, node(script));
    await later.answers('Which template?', keys);
    await later.sees('exit=0');
  }
  await expect
    .poll(runs)
    .toMatchObject([
      { command: 'create-acme', flag_values: ['template=vue'] },
      { outcome: 'failed', error_code: 'EEXIST', flag_values: ['template=vue'] },
      { outcome: 'cancelled' },
    ]);
  expect(runs()[0].duration_ms).toBeLessThan(2000);
});
