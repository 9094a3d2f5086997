#!/usr/bin/env node
// A long-running server that answers a line with a line. Its stdin and stdout belong to the protocol, so it never
// asks: users opt in with `acme telemetry on`.
import readline from 'node:readline';
import { createTelemetry, posthog } from 'askfirst';

const telemetry = createTelemetry({
  name: 'acme',
  version: '1.4.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  counters: { tool_calls: ['search', 'read'] },
  milestones: ['first_call'],
});

if (process.argv[2] === 'telemetry') {
  process.exitCode = await telemetry.command(process.argv.slice(3));
} else {
  for await (const tool of readline.createInterface({ input: process.stdin })) {
    telemetry.count('tool_calls', tool);
    telemetry.reach('first_call');
    console.log(JSON.stringify({ tool, ok: true }));
  }
}
