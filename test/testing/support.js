import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, onload, weir } from '../support/cli.js';

/** Sends each `Note` back. */
export const APP = `event Note { string text; }
monitor App { action onload() { on all Note() as note { send note to "notes"; } } }
`;

export const notes = (...texts) => texts.map((text) => `Note("${text}")\n`).join('');

/** The files of a case that passes with `APP`. */
export const echoing = (stem, text = stem) => ({ [`${stem}.evt`]: notes(text), [`${stem}.expected`]: notes(text) });

/** A monitor that prints any text, even one that EPL has no literal for. */
export const printing = (text) =>
  onload(`print <string> com.apama.json.JSONPlugin.fromJSON(${JSON.stringify(JSON.stringify(text))});`);

/** By the name of each case in a report: its label, and the lines below that. */
export function casesIn(lines) {
  const cases = {};
  let current;
  for (const line of lines) {
    const [, label, name] = /^(PASS|FAIL|WROTE) (.*) \([\d.]+ m?s\)$/.exec(line) ?? [];
    if (label) current = cases[name] = { label, lines: [] };
    else if (line.startsWith('    ')) current.lines.push(line.slice(4));
  }
  return cases;
}

/** Runs `weir test` in `place`, a folder or the files for a new one. */
export function weirTest(args, place, options) {
  const folder = typeof place === 'string' ? place : folderWith(place);
  // A busy machine must not bring a case to the default time limit.
  const result = weir(['test', '--timeout', '100', '--jobs', '1', ...args], folder, options);
  const cases = casesIn(result.output);
  return {
    ...result,
    folder,
    cases,
    labels: Object.fromEntries(Object.entries(cases).map(([name, { label }]) => [name, label])),
    read: (path, encoding = 'utf8') => readFileSync(join(folder, path), encoding),
  };
}

export const all = (label, names) => Object.fromEntries(names.map((name) => [name, label]));
