#!/usr/bin/env node
import { execute } from '@oclif/core';
import { telemetry } from './telemetry.js';

await telemetry.main(() => execute({ dir: import.meta.url }));
