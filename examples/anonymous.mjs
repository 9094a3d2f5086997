#!/usr/bin/env node
// The next version of acme.mjs. It drops the free text, and sends one summary a week in place of events and an ID.
import { createTelemetry, field, posthog } from 'askfirst';

const telemetry = createTelemetry({
  name: 'acme',
  version: '1.5.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  collectedBy: { name: 'the acme maintainers', contact: 'example.com/privacy' },
  retentionDays: 365,
  anonymous: { every: 'week' },
  events: {
    build_finished: {
      purpose: 'Find which targets need to get faster',
      fields: { target: field.oneOf(['web', 'node']), took: field.duration() },
    },
  },
});

await telemetry.main(() => {
  const { outcome } = telemetry.capture('build_finished', { target: process.argv[3] ?? 'web', took: 1840 });
  console.error(`Built 212 files. The count was ${outcome}.`);
});
