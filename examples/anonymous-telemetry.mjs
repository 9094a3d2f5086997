// The declaration of acme's next version. It drops the free text, and sends one summary a week in place of events and an ID.
import { createTelemetry, field, posthog } from 'askfirst';

export const telemetry = createTelemetry({
  name: 'acme',
  version: '1.5.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  collectedBy: { name: 'the acme maintainers', contact: 'example.com/privacy' },
  retentionDays: 365,
  anonymous: { every: 'week' },
  commands: ['build'],
  events: {
    build_finished: {
      purpose: 'Find which targets need to get faster',
      fields: { target: field.oneOf(['web', 'node']), took: field.duration() },
    },
  },
});
