#!/usr/bin/env node
// A small tool with its own events, on `util.parseArgs`. Run `npx askfirst listen` beside it to see them arrive.
import { parseArgs } from 'node:util';
import { telemetry } from './acme-telemetry.mjs';

const args = process.argv.slice(2);

function build({ target = 'web', note }) {
  const { outcome } = telemetry.capture('build_finished', { target, cached: false, files: 212, took: 1840, note });
  console.error(`Built 212 files. The event was ${outcome}.`);
}

if (args[0] === 'telemetry') {
  process.exitCode = await telemetry.command(args.slice(1));
} else {
  const options = {
    target: { type: 'string' },
    note: { type: 'string' },
    yes: { type: 'boolean' },
    json: { type: 'boolean' },
  };
  const { values: flags } = parseArgs({ args, options, allowPositionals: true });
  await telemetry.ensureConsent({ skipPersistent: flags.yes, skipTransient: flags.json });
  build(flags);
}
