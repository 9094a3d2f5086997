#!/usr/bin/env node
import { createTelemetry, posthog } from 'askfirst';
import yargs from 'yargs';

const telemetry = createTelemetry({
  name: 'acme',
  version: '1.4.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  commands: ['build'],
  flags: ['watch', 'config'],
});

await telemetry.main(() =>
  yargs(process.argv.slice(2))
    .option('config', { type: 'string' })
    .command(['build', 'b'], 'build the project', { watch: { type: 'boolean', alias: 'w' } }, (argv) => {
      const flags = Object.keys(argv).filter((name) => argv[name] !== false);
      telemetry.describeRun({ command: 'build', flags });
      console.log('Built.');
    })
    // Only for --help: `main` takes this command before yargs sees it.
    .command('telemetry', 'see or change what usage statistics are sent')
    // Left to itself, yargs prints a handler's error and exits, so `main` would not see it.
    .fail((message, error, parser) => {
      if (!message) throw error;
      parser.showHelp();
      console.error(`\n${message}`);
      process.exit(1);
    })
    .parseAsync(),
);
