import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './cli.js';

let made;

/** An authority, what it has signed, and a stranger, as `{ 'name.crt': text, 'name.key': text }`. */
export function certificates() {
  if (made) return made;
  const cwd = folderWith({});
  made = {};
  const signed = '-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE';
  for (const [name, options] of Object.entries({
    ca: '-nodes',
    stranger: '-nodes',
    server: `-nodes ${signed} -addext subjectAltName=IP:127.0.0.1`,
    client: `-passout pass:sesame ${signed}`,
    misnamed: `-nodes ${signed}`,
  })) {
    const files = `-subj /CN=${name} -keyout ${name}.key -out ${name}.crt`;
    const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 2 ${files} ${options}`;
    execFileSync('openssl', words.split(' '), { cwd, stdio: 'pipe' });
    for (const file of [`${name}.key`, `${name}.crt`]) made[file] = readFileSync(join(cwd, file), 'utf8');
  }
  return made;
}
