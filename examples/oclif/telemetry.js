import { createTelemetry, posthog } from 'askfirst';

export const telemetry = createTelemetry({
  name: 'acme',
  version: '1.4.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  commands: ['build'],
  flags: ['watch', 'config'],
});
