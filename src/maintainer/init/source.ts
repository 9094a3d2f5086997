// Writes the source of the declaration module, and the lines that load it from the tool's entry point.
import path from 'node:path';
import type { Names } from '../../arguments/words.js';
import type { ToolPackage } from './package.js';

const LINE_WIDTH = 100;

/** What the maintainer tells `init` that the help cannot. */
export interface Answers {
  readonly longRunning: readonly string[];
  readonly isRunOnce: boolean;
}

/** Returns the name of the declaration module, which has the module format of the tool's entry point. */
export const fileNameFor = ({ isModule }: ToolPackage): string => (isModule ? 'telemetry.mjs' : 'telemetry.cjs');

const quote = (text: string): string => (/^[\w ./:+-]*$/.test(text) ? `'${text}'` : JSON.stringify(text));
const keyOf = (name: string): string => (/^[A-Za-z]\w*$/.test(name) ? name : quote(name));

/** Writes `key: [items],` on one line if that fits, and otherwise with as many items on each line as fit. */
function property(indent: string, key: string, [open, close]: '[]' | '{}', items: readonly string[]): string {
  const padding = open === '{' && items.length > 0 ? ' ' : '';
  const oneLine = `${indent}${key}: ${open}${padding}${items.join(', ')}${padding}${close},`;
  if (oneLine.length <= LINE_WIDTH) return oneLine;
  const lines: string[] = [];
  for (const item of items) {
    const longer = `${lines.at(-1)} ${item},`;
    if (lines.length > 0 && longer.length <= LINE_WIDTH) lines[lines.length - 1] = longer;
    else lines.push(`${indent}  ${item},`);
  }
  return [`${indent}${key}: ${open}`, ...lines, `${indent}${close},`].join('\n');
}

const list = (key: string, names: readonly string[], indent = '  '): string =>
  property(indent, key, '[]', names.map(quote));

function flagValuesProperty(flagValues: Required<Names>['flagValues']): string {
  const lines = Object.entries(flagValues).map(([flag, values]) => list(keyOf(flag), values, '    '));
  return lines.length > 0 ? ['  flagValues: {', ...lines, '  },'].join('\n') : '  flagValues: {},';
}

const AS_MODULE = {
  head: `import { createRequire } from 'node:module';
import { createTelemetry, otlp } from 'askfirst';

// If you bundle this file, get the version in a way that your bundler follows.
const { version } = createRequire(import.meta.url)('./package.json');

export const telemetry`,
  folder: 'import.meta.dirname',
};

const AS_COMMONJS = {
  head: `const { createTelemetry, otlp } = require('askfirst');
const { version } = require('./package.json');

exports.telemetry`,
  folder: '__dirname',
};

const RUN_ONCE = `  // The tool is mostly run once, so each event is sent at once, with no ID.
  identity: 'none',`;

const RUN_OFTEN = `  // Sends weekly counts with no ID. For exact figures from few installs, delete this line before you ship.
  anonymous: true,`;

/** Returns the source of the declaration module. It reads the version from package.json, so that no release has a stale one. */
export function sourceOf(tool: ToolPackage, names: Required<Names>, { longRunning, isRunOnce }: Answers): string {
  const { head, folder } = tool.isModule ? AS_MODULE : AS_COMMONJS;
  const aliases = Object.entries(names.aliases).map(([alias, name]) => `${keyOf(alias)}: ${quote(name)}`);
  return `// All that ${tool.name} may send after a user's yes. "npx askfirst init --check" compares this with its help.
${head} = createTelemetry({
  name: ${quote(tool.name)},
  ${typeof tool.manifest.version === 'string' ? 'version' : "version: version ?? '0.0.0'"},
  // This is "npx askfirst serve" on your own machine. Put your receiver's address here before you ship.
  destination: otlp({ url: 'http://127.0.0.1:4318' }),
  // Users read these three in the prompt. Fill them in before you ship. collectedBy gets one line there.
  // intro: 'They show us which commands to speed up.',
  // collectedBy: { name: 'who gets the data', contact: 'how to reach them' },
  // retentionDays: 365,
${isRunOnce ? RUN_ONCE : RUN_OFTEN}
  // A user whose first run could not ask, as in a pipe, is asked after this many days.
  askAgainDays: 90,
  // Only these names are recorded. The tool's own name stands for a run without a command.
${list('commands', names.commands)}
${list('flags', names.flags)}
  // Only these values are recorded, as in mode: ['dev', 'prod'].
${flagValuesProperty(names.flagValues)}
${property('  ', 'aliases', '{}', aliases)}
  // Servers and watchers, for which Ctrl-C is the normal end, as in ['serve', '--watch'].
${list('longRunning', longRunning)}
  // An error is recorded with its place in your code, never its message. Pass caught ones to describeRun.
  failures: { stack: { root: ${folder} } },
});
`;
}

/** Returns the lines with which the tool's entry point loads the declaration and runs under `main`. */
export function entryLinesOf(tool: ToolPackage): string[] {
  const relative = path.posix.relative(path.posix.dirname(tool.entryPoint ?? '.'), fileNameFor(tool));
  const from = quote(relative.startsWith('../') ? relative : `./${relative}`);
  return [
    tool.isModule ? `import { telemetry } from ${from};` : `const { telemetry } = require(${from});`,
    '',
    `${tool.isModule ? 'await ' : ''}telemetry.main(async () => {`,
    `  // Start your tool here, as with: ${tool.isModule ? "await import('./main.js');" : "require('./main.js');"}`,
    '});',
  ];
}
