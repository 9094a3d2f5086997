#!/usr/bin/env node
// The entry point of the `askfirst` command, which maintainers run (`askfirst docs`, `serve`, `report` and so on).
import fs from 'node:fs';
import manifest from '../../package.json' with { type: 'json' };
import { docs } from '../maintainer/docs.js';
import { init } from '../maintainer/init/command.js';
import { scan } from '../maintainer/scan.js';
import { CliError, type Tool } from '../maintainer/tool.js';
import { attempt, codeOf } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { isSupportedRuntime, SUPPORTED_NODES } from '../platform/node.js';
import { erase } from '../receiver/erase.js';
import { listen } from '../receiver/listen.js';
import { serve } from '../receiver/serve/command.js';
import { worker } from '../receiver/worker/command.js';
import { report } from '../report/command.js';
import { isClosedPipe, paragraphs, print, table } from '../terminal/text.js';

const TOOLS: Record<string, Tool> = { init, docs, scan, listen, worker, serve, erase, report };

const OVERVIEW = paragraphs(
  'Usage: askfirst COMMAND [--help]',
  table(Object.entries(TOOLS).map(([name, { summary }]) => [name, summary])),
);

/**
 * Exits with code 5 if stdout cannot be written, so that no script mistakes truncated output for complete output and
 * `askfirst listen` accepts no events that it cannot print. A closed pipe is not an error.
 */
function onOutputError(error: Error): void {
  if (isClosedPipe(error)) return;
  attempt(() => fs.writeSync(2, `The output could not be written whole (${error.message}).\n`));
  process.exit(5);
}

async function main([name = '', ...args]: string[]): Promise<number> {
  const isHelp = (arg: string): boolean => arg === '--help' || arg === '-h';
  const tool = own(TOOLS, name);
  // `askfirst serve` keeps receiving events even if its log on stdout cannot be written.
  if (tool !== serve || args.some(isHelp)) process.stdout.on('error', onOutputError);
  if (name === '--version') return print(process.stdout, manifest.version).then(() => 0);
  if (isHelp(name) || name === 'help') return print(process.stdout, OVERVIEW).then(() => 0);
  if (!tool) return print(process.stderr, OVERVIEW).then(() => 2);
  if (!isSupportedRuntime) {
    return print(process.stderr, `askfirst needs ${SUPPORTED_NODES}, and this is ${process.version}.`).then(() => 1);
  }
  const usage = `Usage: askfirst ${name} ${tool.usage}`;
  if (args.some(isHelp)) return print(process.stdout, paragraphs(usage, tool.help)).then(() => 0);
  try {
    return await tool.run(args);
  } catch (error) {
    const exitCode = error instanceof CliError ? error.exitCode : codeOf(error).startsWith('ERR_PARSE_ARGS') ? 2 : 1;
    await print(
      process.stderr,
      paragraphs(error instanceof Error ? error.message : String(error), exitCode === 2 && usage),
    );
    return exitCode;
  }
}

// Exit explicitly, because the maintainer's module that `askfirst docs` imports may have left timers running.
process.exit(await main(process.argv.slice(2)));
