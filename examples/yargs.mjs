#!/usr/bin/env node
import { createTelemetry, posthog } from 'askfirst';
import yargs from 'yargs';

const telemetry = createTelemetry({
  name: 'acme',
  version: '1.4.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  commands: ['build'],
  flags: ['watch', 'json', 'yes'],
});

const measured = (name, handler) => async (flags) => {
  await telemetry.ensureConsent({ skipPersistent: flags.yes, skipTransient: flags.json });
  await telemetry.run(name, () => handler(flags));
};

const args = process.argv.slice(2);
// Before yargs sees them, so that `--help` and `--json` reach the subcommand.
if (args[0] === 'telemetry') {
  process.exitCode = await telemetry.command(args.slice(1));
} else {
  await yargs(args)
    .command(
      'build',
      'build the project',
      { watch: { type: 'boolean' } },
      measured('build', () => console.log('Built.')),
    )
    .command('telemetry', 'see or change what usage statistics are sent')
    .parseAsync();
}
