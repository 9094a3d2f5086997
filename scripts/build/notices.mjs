// What the package says about the code of others in it. Each function takes the folders of those packages.
import fs from 'node:fs';
import path from 'node:path';

const manifestOf = (folder) => JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));

/** Their licences. */
export function noticesOf(folders) {
  const byText = new Map();
  for (const folder of folders) {
    const { name, version, license, author } = manifestOf(folder);
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file
      ? fs.readFileSync(path.join(folder, file), 'utf8').trim()
      : `${license}, by ${author?.name ?? author}`;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version}`]);
  }
  return [...byText].map(([text, names]) => `=== ${names.join(', ')}\n\n${text}\n`).join('\n');
}

function componentOf(folder) {
  const { name, version, license } = manifestOf(folder);
  const purl = `pkg:npm/${name.replace('@', '%40')}@${version}`;
  return { type: 'library', 'bom-ref': purl, name, version, purl, licenses: [{ expression: license }] };
}

/** A CycloneDX bill of materials. It has no time or serial number, which would differ between builds. */
export function sbomOf(root, folders) {
  const component = componentOf(root);
  const components = [...new Map(folders.map(componentOf).map((entry) => [entry.purl, entry])).values()];
  const dependencies = [{ ref: component.purl, dependsOn: components.map(({ purl }) => purl) }];
  const bom = {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    version: 1,
    metadata: { component },
    components,
    dependencies,
  };
  return `${JSON.stringify(bom, undefined, 2)}\n`;
}
