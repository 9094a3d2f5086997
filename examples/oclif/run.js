#!/usr/bin/env node
import { flush, handle, run } from '@oclif/core';
import { telemetry } from './telemetry.js';

// Not `execute`, which handles an error and exits before `main` can see it.
await telemetry.main(() => run(process.argv.slice(2), import.meta.url).then(() => flush())).catch(handle);
