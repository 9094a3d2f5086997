#!/usr/bin/env node
// The next version of acme.mjs, which is anonymous.
import { telemetry } from './anonymous-telemetry.mjs';

await telemetry.main(() => {
  const { outcome } = telemetry.capture('build_finished', { target: process.argv[3] ?? 'web', took: 1840 });
  console.error(`Built 212 files. The count was ${outcome}.`);
});
