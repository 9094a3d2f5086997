// The declaration has a module of its own, so that `askfirst docs` and tests can load it without running the tool.
import { createTelemetry, field, posthog } from 'askfirst';

export const telemetry = createTelemetry({
  name: 'acme',
  version: '1.4.0',
  destination: posthog({ key: 'phc_example', host: process.env.POSTHOG_HOST ?? 'http://127.0.0.1:4318' }),
  collectedBy: { name: 'the acme maintainers', contact: 'example.com/privacy' },
  retentionDays: 365,
  commands: ['build'],
  events: {
    build_finished: {
      purpose: 'Find which targets need to get faster',
      fields: {
        target: field.oneOf(['web', 'node']),
        cached: field.boolean(),
        files: field.count(),
        took: field.duration(),
        note: field.text({ maxLength: 80, description: 'What was given as --note' }),
      },
    },
  },
  onDrop: ({ event, reason }) => console.error(`Dropped ${event}: ${reason}`),
});
