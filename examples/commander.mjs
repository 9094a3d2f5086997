#!/usr/bin/env node
import { posthog } from 'askfirst';
import { withTelemetry } from 'askfirst/commander';
import { Command } from 'commander';

const program = new Command('acme').version('1.4.0');
program
  .command('build')
  .option('-w, --watch')
  .action(() => console.log('Built.'));

withTelemetry(program, {
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
});

await program.parseAsync();
