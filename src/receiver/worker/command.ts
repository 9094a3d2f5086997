import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { toDeclarationJson } from '../../declaration/json.js';
import type { Tool } from '../../maintainer/tool.js';
import { CliError } from '../../maintainer/tool.js';
import { attempt, codeOf } from '../../platform/attempt.js';
import { quoteForShell } from '../../terminal/shell.js';
import { paragraphs, print, wrap } from '../../terminal/text.js';
import { loadReleases, notesOnRetention, ofOneTool } from '../load.js';
import { writeAtomically } from '../write-whole.js';
import { declarationFilesIn, isVacant, withAdded } from './declarations.js';

const SIGNATURE = 'Written by `askfirst worker`';
const HEADER = `// ${SIGNATURE} from the folder declarations. Do not edit: run that command again.
// It holds askfirst's own code, under the MIT licence, and that of no other package.`;

/**
 * Returns the text of `wrangler.jsonc`. The tool's name is reduced to the lower-case letters, digits and dashes that
 * Cloudflare allows.
 */
function configFor(tool: string): string {
  const name = `${tool
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, 50)
    .replace(/-$/, '')}-stats`;
  return `// Written once by \`askfirst worker\`, and from then on yours.
{
  "name": "${name}",
  "main": "worker.mjs",
  "compatibility_date": "2026-07-01",
  "compatibility_flags": ["nodejs_compat"],
  // For a domain of your own, put it in the next line and take the slashes away.
  // "routes": [{ "pattern": "stats.example.com", "custom_domain": true }],
  // Without this, a route turns off the address on workers.dev, to which earlier releases may still send.
  "workers_dev": true,
  // The first deployment makes this database.
  "d1_databases": [{ "binding": "DB", "database_name": "${name}" }],
  // Deletes what has expired, soon after each UTC day begins.
  "triggers": { "crons": ["7 0 * * *"] },
  // Logs and traces would hold the address and the city of each user.
  "observability": {
    "enabled": false,
    "logs": { "enabled": false, "invocation_logs": false },
    "traces": { "enabled": false }
  },
  "logpush": false,
  "preview_urls": false
}
`;
}

function nextSteps(config: string, declaration: string, isFirst: boolean): string {
  const deploy = `npx wrangler deploy --config ${quoteForShell(config)}`;
  if (!isFirst) return `Deploy it before you release:\n  ${deploy}`;
  return `Deploy it, and set a long random token for reading the data:
  ${deploy}
  npx wrangler secret put EXPORT_TOKEN --config ${quoteForShell(config)}

Give your tool the address that it prints, as otlp({ url }). Then:
  ASKFIRST_TOKEN=TOKEN npx askfirst report ADDRESS --declaration ${quoteForShell(declaration)} > report.html`;
}

/** The `askfirst worker` command, which writes a Cloudflare Worker that receives events. */
export const worker: Tool = {
  usage: 'FOLDER --declaration FILE',
  summary: 'Write a Cloudflare Worker that receives events',
  help: `Adds this release's declaration to FOLDER/declarations, and writes worker.mjs
with all that are there. It writes wrangler.jsonc only if there is none. It uses
no network. Run it again, and deploy, before each release.

  --declaration FILE   A module, which is imported, or JSON from docs --json`,
  async run(args) {
    const options = { declaration: { type: 'string', multiple: true } } as const;
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const [folder] = positionals;
    if (!folder || positionals.length > 1 || !values.declaration)
      throw new CliError('Give one folder, and --declaration.', 2);
    const at = (...names: string[]): string => path.join(folder, ...names);
    const added = await loadReleases(values.declaration);
    const stored = await loadReleases(declarationFilesIn(at('declarations')));
    const { releases: all, moved } = withAdded(at('declarations'), stored, added);
    const releases = ofOneTool(all);
    if (!isVacant(at('worker.mjs')) && !attempt(() => fs.readFileSync(at('worker.mjs'), 'utf8').includes(SIGNATURE)))
      throw new CliError(`${at('worker.mjs')} was not written by askfirst. Move it, or choose another folder.`, 1);

    const jsonOf = (value: unknown): string => JSON.stringify(value, undefined, 2);
    const program = fs.readFileSync(new URL('worker-template.js', import.meta.url), 'utf8');
    const isFirst = isVacant(at('wrangler.jsonc'));
    try {
      fs.mkdirSync(at('declarations'), { recursive: true });
      for (const release of new Set([...moved, ...releases.filter((each) => !stored.includes(each))]))
        writeAtomically(release.file, `${jsonOf(toDeclarationJson(release))}\n`);
      writeAtomically(
        at('worker.mjs'),
        `${HEADER}\nconst DECLARATIONS = ${jsonOf(releases.map(toDeclarationJson))};\n\n${program}`,
      );
      if (isFirst) writeAtomically(at('wrangler.jsonc'), configFor(releases[0]?.name ?? ''));
    } catch (error) {
      throw new CliError(`${folder} cannot be written to (${codeOf(error)}).`, 5);
    }
    for (const { version, file } of moved) {
      const note = `Note: ${version} was declared differently before. That is still admitted, until you delete ${file}.`;
      await print(process.stderr, note);
    }
    for (const note of notesOnRetention(releases)) await print(process.stderr, note);
    const versions = [...new Set(releases.map(({ version }) => version))].join(', ');
    await print(
      process.stdout,
      paragraphs(
        wrap(`Wrote ${at('worker.mjs')} for ${releases[0]?.name} ${versions}.`),
        nextSteps(at('wrangler.jsonc'), values.declaration[0] ?? '', isFirst),
      ),
    );
    return 0;
  },
};
