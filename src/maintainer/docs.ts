import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { insideOf } from '../engine/handle.js';
import type { TelemetryOptions } from '../engine/options.js';
import { type Settings, settingsOf } from '../engine/settings.js';
import { encodingOf } from '../platform/encoding.js';
import { isObject } from '../platform/json.js';
import { print } from '../terminal/text.js';
import { disclosureOf } from './disclosure.js';
import { bitsOfEvent, showBits } from './information.js';
import { Refusal, type Tool } from './tool.js';

/** The settings of the telemetry that a module exports. */
export async function loadSettings(file: string): Promise<Settings> {
  if (!fs.existsSync(file)) throw new Refusal(`${file} does not exist.`, 5);
  // Loading a module runs it, and nothing that it captures on the way should be sent.
  process.env.DO_NOT_TRACK = '1';
  const loaded = (await import(pathToFileURL(path.resolve(file)).href)) as Record<string, unknown>;
  const exported = [...Object.values(loaded), ...(isObject(loaded.default) ? Object.values(loaded.default) : [])];
  const inside = exported.map(insideOf).find(Boolean);
  const options = exported.find((value) => isObject(value) && 'name' in value && 'version' in value);
  if (inside) return inside.settings;
  if (options) return settingsOf(options as TelemetryOptions);
  throw new Refusal(`${file} exports neither the result of createTelemetry nor its options.`, 1);
}

function staleness(file: string, page: string): string[] {
  if (!fs.existsSync(file)) return [`${file} does not exist.`];
  const bytes = fs.readFileSync(file);
  const lines = (text: string): string[] => text.trimEnd().split(/[ \t]*\r?\n/);
  const [saved, fresh] = [lines(new TextDecoder(encodingOf(bytes)).decode(bytes)), lines(page)];
  const differs = (a: string[], b: string[], mark: string): string[] =>
    a.filter((line) => !b.includes(line)).map((line) => `${mark} ${line}`);
  if (saved.join('\n') === fresh.join('\n')) return [];
  return [
    `${file} is out of date. Write it again with askfirst docs.`,
    ...differs(saved, fresh, '-'),
    ...differs(fresh, saved, '+'),
  ];
}

function overBudget({ catalog }: Settings, budget: number): string[] {
  return [...catalog.values()]
    .filter((spec) => spec.source !== 'user' && bitsOfEvent(spec) > budget)
    .map((spec) => `${spec.name} is over the budget of ${budget} bits: ${showBits(bitsOfEvent(spec))}.`);
}

/** `askfirst docs` */
export const docs: Tool = {
  usage: 'MODULE [--check FILE] [--max-bits N]',
  summary: 'Write the page that says what is collected',
  help: `MODULE is imported, and must export the result of createTelemetry or its
options. The page goes to stdout, as Markdown.

  --check FILE   Print no page; exit 1 if FILE is not the current one
  --max-bits N   Exit 1 if the fields of an event can carry more than N bits.
                 Free text and versions are unbounded, and exceed any budget.`,
  async run(args) {
    const options = { check: { type: 'string' }, 'max-bits': { type: 'string' } } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [file] = positionals;
    const budget = values['max-bits'];
    if (!file || positionals.length > 1) throw new Refusal('Name one module.', 2);
    if (budget !== undefined && !/^\d+(\.\d+)?$/.test(budget)) throw new Refusal('--max-bits takes a number.', 2);
    const settings = await loadSettings(file);
    const page = disclosureOf(settings);
    if (values.check === undefined) await print(process.stdout, page.trimEnd());
    const faults = [
      ...(values.check === undefined ? [] : staleness(values.check, page)),
      ...(budget === undefined ? [] : overBudget(settings, Number(budget))),
    ];
    if (faults.length > 0) await print(process.stderr, faults.join('\n'));
    return faults.length > 0 ? 1 : 0;
  },
};
