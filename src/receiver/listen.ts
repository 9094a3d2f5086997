import { once } from 'node:events';
import { parseArgs } from 'node:util';
import type { Tool } from '../maintainer/tool.js';
import { canonical, readable } from '../terminal/json-layout.js';
import { print } from '../terminal/text.js';
import { emptyIntake } from './intake.js';
import { answerTo, isAnswer } from './protocol.js';
import { answer, bind, createHttpServer, PORT_OPTION, portIn, readBatch } from './serve/http.js';

/** The largest request body that `askfirst listen` accepts. It matches PostHog's own limit. */
const BODY_LIMITS = { maxBytes: 20 * 1024 * 1024 };

/** The `askfirst listen` command, which prints the events that it receives on loopback. */
export const listen: Tool = {
  usage: '[--port N] [--json]',
  summary: 'Receive events on loopback and print them',
  help: `Takes PostHog batches and OTLP/HTTP logs in JSON on 127.0.0.1, until it is
interrupted. Give the address that it prints to posthog() or otlp().

  --port N   Default 4318; 0 picks a free one
  --json     Print each event as a line of JSON`,
  async run(args) {
    const { values } = parseArgs({ args, options: { port: PORT_OPTION, json: { type: 'boolean' } } });
    const server = createHttpServer(async (request, response) => {
      const batch = await readBatch(request, BODY_LIMITS);
      if (isAnswer(batch))
        await print(process.stderr, `Refused a request with status ${batch.status}. ${JSON.parse(batch.body).message}`);
      else if (batch.items.length > 0)
        await print(process.stdout, batch.items.map((event) => (values.json ? canonical : readable)(event)).join('\n'));
      answer(response, isAnswer(batch) ? batch : answerTo(batch, emptyIntake()));
    });
    await print(values.json ? process.stderr : process.stdout, await bind(server, portIn(values.port), '127.0.0.1'));
    await once(server, 'close');
    return 0;
  },
};
