import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { canUnshare, unshare } from '../support/namespaces.js';
import { ASK_AND_CAPTURE, agreed, CAPTURE, FLUSH, isRoot, NOBODY, sandbox } from '../support/sandbox.js';
import { node, terminal } from '../support/terminal.js';

const MANUAL = { options: `delivery: 'manual'` };
const codes = async (box, rest?) => (await box.status(rest)).problems.map(({ code }) => code);

it('keeps folders at 0700 and files at 0600', async () => {
  const box = await agreed(MANUAL);
  await box.run(`process.umask(0); ${CAPTURE} ${FLUSH} ${CAPTURE}`);
  const mode = (file) => fs.statSync(file).mode & 0o777;
  expect([box.state, box.data].map(mode)).toEqual([0o700, 0o700]);
  expect(box.files().map(mode)).toEqual(Array(7).fill(0o600));
});

it('deletes only its own files from a folder that it was pointed to', async () => {
  const box = await sandbox(MANUAL);
  box.env.ACME_TELEMETRY_DIR = box.home;
  fs.mkdirSync(path.join(box.home, 'data'));
  fs.writeFileSync(path.join(box.home, 'data/mine'), '');
  await box.telemetry(['on']);
  await box.telemetry(['off']);
  expect(box.files().map((file) => path.relative(box.home, file))).toEqual(['consent.json', 'data/mine']);
});

describe('a folder that cannot be written', () => {
  it('is not asked about or created when the home folder is missing', async () => {
    const box = await sandbox();
    fs.rmdirSync(box.home);
    await terminal(box, node(box.host(ASK_AND_CAPTURE))).sees('skipped\ninactive\nexit=0');
    expect(await box.run(ASK_AND_CAPTURE)).toBe('skipped\ninactive');
    expect(fs.existsSync(box.home)).toBe(false);
    expect(await codes(box)).toEqual(['no_home']);
  });

  it('leaves the host alone when read-only, and makes off fail loudly', async () => {
    const box = await sandbox({ unprivileged: true });
    fs.chmodSync(box.home, 0o500);
    expect(await box.run(ASK_AND_CAPTURE)).toBe('skipped\ninactive');
    expect(await codes(box)).toEqual(['read_only']);
    expect(await box.telemetry(['off'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ACME_TELEMETRY=0'),
    });
  });

  it('reports unstored when the queue cannot be written', async () => {
    const box = await agreed({ unprivileged: true });
    fs.chmodSync(box.data, 0o500);
    expect(await box.run(CAPTURE)).toBe('unstored');
    fs.chmodSync(box.data, 0o700);
  });

  it('does not hang under /proc', async () => {
    const box = await sandbox();
    expect((await box.telemetry(['on'], { env: { ACME_TELEMETRY_DIR: '/proc/none/acme' } })).code).toBe(1);
  });

  it.skipIf(!canUnshare)('survives a full disk, where off still works', async () => {
    const box = await sandbox(MANUAL);
    const host = `${process.execPath} ${box.host(ASK_AND_CAPTURE)}`;
    const fill = 'cat /dev/zero >~/fill 2>/dev/null';
    const script = `mount -t tmpfs -o size=64k none ~; ${fill}; ${host}; ${host} telemetry status | grep -c 'full disk'; rm ~/fill
      ${host} telemetry on >/dev/null; rm ${box.data}/queue.jsonl; ${fill}; ${host}; ${host} telemetry off >/dev/null; echo $?; ${host}`;
    const { stdout, stderr } = await box.exec(...unshare(['--mount', 'sh', '-c', script]));
    expect(stderr + stdout).toBe('skipped\ninactive\n1\nskipped\nunstored\n0\nskipped\ninactive\n');
  });
});

describe.skipIf(!isRoot)("root in another user's home", () => {
  const asRoot = { uid: 0, gid: 0 };

  it('leaves no file, before or after their yes', async () => {
    const box = await sandbox({ unprivileged: true });
    expect(await box.run(ASK_AND_CAPTURE, asRoot)).toBe('skipped\ninactive');
    expect((await box.telemetry(['on'], asRoot)).code).toBe(1);
    expect(fs.readdirSync(box.home)).toEqual([]);
    await box.agree();
    expect(await box.run(CAPTURE + FLUSH, asRoot)).toBe('unstored\n{"sent":0,"pending":0}');
    expect(box.files().map((file) => fs.statSync(file).uid)).toEqual(Array(4).fill(NOBODY));
  });

  it('has its leftovers named by status, and replaced by on', async () => {
    const box = await agreed({ unprivileged: true, ...MANUAL });
    fs.chownSync(box.record, 0, 0);
    expect(await box.status()).toMatchObject({
      active: false,
      problems: expect.arrayContaining([{ code: 'other_owner', path: box.record }]),
    });
    expect(await box.json(['on'])).toMatchObject({ active: true, problems: [] });
  });
});

describe('the record', () => {
  it.each([
    ['empty', () => ''],
    ['cut short', (text) => text.slice(0, 60)],
    ['a list', () => '[]'],
    ['of the wrong shape', (text) => text.replace('"enabled": true', '"enabled": "yes"')],
    ['a bare yes', () => '{"version":1,"decided":true,"enabled":true}'],
  ])('means off when %s; status names it, and on repairs it with the queue whole', async (_, spoil) => {
    const box = await agreed(MANUAL);
    await box.run(CAPTURE);
    const spoilt = spoil(fs.readFileSync(box.record, 'utf8'));
    fs.writeFileSync(box.record, spoilt);
    expect(await box.run(ASK_AND_CAPTURE + FLUSH)).toBe('skipped\ninactive\n{"sent":0,"pending":1}');
    expect(fs.readFileSync(box.record, 'utf8')).toBe(spoilt);
    expect(await box.status()).toMatchObject({ active: false, problems: [{ code: 'unreadable', path: box.record }] });
    await box.telemetry(['on']);
    await box.run(FLUSH);
    expect(box.server.named('built')).toHaveLength(1);
  });

  it('means off when newer, a folder or a pipe, and off repairs it', async () => {
    const box = await agreed(MANUAL);
    const newer = fs.readFileSync(box.record, 'utf8').replace('"version": 1', '"version": 2');
    for (const make of [
      () => fs.writeFileSync(box.record, newer),
      () => fs.mkdirSync(box.record),
      () => box.exec('mkfifo', [box.record]),
    ]) {
      fs.rmSync(box.record);
      await make();
      expect(await box.run(ASK_AND_CAPTURE)).toBe('skipped\ninactive');
      expect(await box.json(['off'])).toMatchObject({ reason: 'declined', problems: [] });
    }
  });

  it('is a no when saved as UTF-16, and status names it', async () => {
    const box = await agreed(MANUAL);
    fs.writeFileSync(box.record, `\ufeff${fs.readFileSync(box.record, 'utf8')}`, 'utf16le');
    expect(await box.run(ASK_AND_CAPTURE)).toBe('skipped\ninactive');
    expect((await box.status()).problems).toEqual([{ code: 'unreadable', path: box.record }]);
  });

  it('and every other file read like clean ones when saved with a BOM and CRLF', async () => {
    const save = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;
    const box = await agreed(MANUAL);
    await box.run(CAPTURE + FLUSH + CAPTURE);
    const before = await box.status();
    for (const [file, text] of box.snapshot()) fs.writeFileSync(file, save(text));
    expect(await box.status()).toEqual(before);
    expect(await box.run(CAPTURE + FLUSH)).toBe('queued\n{"sent":2,"pending":0}');
    expect((await box.json(['history'])).events).toHaveLength(3);
  });

  it('survives corruption of all the rest', async () => {
    const box = await agreed(MANUAL);
    await box.run(CAPTURE + FLUSH);
    for (const file of box.files())
      if (file !== box.record) fs.writeFileSync(file, '{"version":1,"id":"/home/kim","pause":{"askedMs":"x"');
    expect(await box.run(CAPTURE + FLUSH)).toBe('queued\n{"sent":1,"pending":0}');
  });
});
