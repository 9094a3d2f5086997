import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { toDeclarationJson } from '../declaration/json.js';
import type { Settings } from '../engine/settings.js';
import { print } from '../terminal/text.js';
import { bitsByField, bitsOfEvent, showBits } from './bits.js';
import { loadSettings, readText } from './declaration.js';
import { disclosureOf } from './disclosure.js';
import { review } from './review.js';
import { CliError, type Tool } from './tool.js';

function staleness(file: string, page: string, settings: Settings): string[] {
  if (!fs.existsSync(file)) return [`${file} does not exist.`];
  return review(file, readText(file), page, settings);
}

function undeclared({ options }: Settings): string[] {
  const notes = { collectedBy: 'who gets the data', retentionDays: 'how long the data is kept' };
  return Object.entries(notes)
    .filter(([option]) => options[option as keyof typeof notes] === undefined)
    .map(([option, what]) => `Note: ${option} is not set, so users are not told ${what}.`);
}

function secretKey({ destination }: Settings): string[] {
  const note = `The destination has one of PostHog's secret keys, so nothing is sent. Revoke
that key, since it ships inside your tool, and use the project's public one (phc_…).`;
  return destination.hasSecretKey ? [note] : [];
}

function overBudget({ catalog }: Settings, budget: number): string[] {
  const over = [...catalog.values()].filter((spec) => spec.source !== 'user' && bitsOfEvent(spec) > budget);
  return over.map((spec) => {
    const [field, bits] = bitsByField(spec).reduce((most, other) => (other[1] > most[1] ? other : most));
    const total = showBits(bitsOfEvent(spec));
    return `${spec.name} is over the budget of ${budget} bits: ${total}. Its largest field is ${field}: ${showBits(bits)}.`;
  });
}

/** The `askfirst docs` command, which prints or checks the page that tells users what a tool collects. */
export const docs: Tool = {
  usage: 'MODULE [--json | --check FILE] [--max-bits N]',
  summary: 'Write the page that says what is collected',
  help: `MODULE is imported, and must export the result of createTelemetry or its
options. The page goes to stdout, as Markdown.

  --json         Print the declaration as JSON, for --declaration. It holds no
                 key, header, path, blocked value or function.
  --check FILE   Print no page; exit 1 if FILE is not the current one, and
                 say which changes will ask users again
  --max-bits N   Exit 1 if the fields of an event can carry more than N bits.
                 Free text and versions are unbounded, and exceed any budget.`,
  async run(args) {
    const options = { json: { type: 'boolean' }, check: { type: 'string' }, 'max-bits': { type: 'string' } } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [file] = positionals;
    const budget = values['max-bits'];
    if (!file || positionals.length > 1) throw new CliError('Name one module.', 2);
    if (budget !== undefined && !/^\d+(\.\d+)?$/.test(budget)) throw new CliError('--max-bits takes a number.', 2);
    if (values.json && values.check !== undefined) throw new CliError('Give either --json or --check.', 2);
    const settings = await loadSettings(file);
    const page = disclosureOf(settings);
    if (values.json) await print(process.stdout, JSON.stringify(toDeclarationJson(settings), undefined, 2));
    else if (values.check === undefined) await print(process.stdout, page.trimEnd());
    const faults = [
      ...(values.check === undefined ? [] : staleness(values.check, page, settings)),
      ...(budget === undefined ? [] : overBudget(settings, Number(budget))),
    ];
    const messages = [...secretKey(settings), ...undeclared(settings), ...faults];
    if (messages.length > 0) await print(process.stderr, messages.join('\n'));
    return faults.length > 0 ? 1 : 0;
  },
};
