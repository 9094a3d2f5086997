import fs from 'node:fs';

/** Writes a tool that is wrapped in `main`, and gives its path. */
export const tool = (box, action, before = '') =>
  box.write(
    `tool-${Math.random().toString(36).slice(2)}.mjs`,
    `${box.declaration()} ${before} await telemetry.main(${action});`,
  );

/** The events in the queue of a host whose delivery is manual. */
export function queued(box) {
  const file = `${box.data}/queue.jsonl`;
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
  return lines.map((line) => JSON.parse(line).event);
}

/** The runs among them, each as its command and outcome. */
export const runsOf = (box) =>
  queued(box)
    .filter(({ event }) => event.startsWith('command_'))
    .map(({ properties }) => `${properties.command} ${properties.outcome ?? 'ok'}`);
