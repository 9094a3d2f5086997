import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { project } from './sandbox.js';

/** A new self-signed certificate for loopback and `collector.test`, and the file to trust it by. */
export function certificate() {
  const folder = fs.mkdtempSync(path.join(project, 'tls-'));
  const [key, file] = ['key.pem', 'cert.pem'].map((name) => path.join(folder, name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:localhost,DNS:collector.test';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', file], { stdio: 'ignore' });
  return { file, tls: { key: fs.readFileSync(key), cert: fs.readFileSync(file) } };
}
