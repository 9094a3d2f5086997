import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quoteForShell } from '../../src/terminal/shell.js';
import { hardWrap, widthOf } from '../../src/terminal/text.js';
import { sandbox } from '../support/sandbox.js';

it('gives an accent no column, and a wide character or a joined emoji two', () => {
  expect(['cafe\u0301', '日本語', '👩‍🔧', 'plain'].map(widthOf)).toEqual([4, 6, 2, 5]);
  expect(hardWrap('e\u0301'.repeat(5), 3).map((line) => line.normalize())).toEqual(['ééé', 'éé']);
});

it('breaks a line only where it is full, and loses no character', () => {
  const line = fc.string({ unit: fc.constantFrom('a', ' ', '"'), minLength: 1, maxLength: 60, size: 'max' });
  fc.assert(fc.property(line, (text) => void expect(hardWrap(text, 7)).toEqual(text.match(/.{1,7}/g))));
});

it('quotes a word so that a shell hands it over as it is', () => {
  const words = [
    '$(echo x)',
    '`echo x`',
    "it's",
    '"a"',
    'a b',
    'a\\b',
    '~',
    '*',
    'a;b',
    'a\nb',
    '!a',
    '{a,b}',
    '#a',
    '',
  ];
  const command = `printf '%s\\0' ${[...words, '-rf'].map((word) => quoteForShell(word, 'linux')).join(' ')}`;
  for (const shell of ['sh', 'bash'])
    expect(`${execFileSync(shell, ['-c', command])}`.split('\0')).toEqual([...words, './-rf', '']);
  expect(quoteForShell('stats/wrangler.jsonc', 'linux')).toBe('stats/wrangler.jsonc');
});

it('quotes for cmd and PowerShell alike where it can, and otherwise for PowerShell', () => {
  const words = ['C:\\stats\\a.json', 'my stats & more', "$(it's)", '%PATH%'];
  expect(words.map((word) => quoteForShell(word, 'win32'))).toEqual([
    words[0],
    `"${words[1]}"`,
    "'$(it''s)'",
    "'%PATH%'",
  ]);
});

it('quotes what the user typed in the command that it suggests', async () => {
  const { stderr } = await (await sandbox()).telemetry(['on', '--only', 'target,$(id)']);
  expect(stderr).toContain("telemetry on --only '$(id),built.target'");
});
