// The optional YAML file of a case.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { resolveHomePath } from '../../component/application/home-paths.js';
import { portablePath } from '../../component/application/paths.js';
import type { ConfigValue } from '../../component/config/config-value.js';
import { Findings } from '../../component/config/findings.js';
import { Properties } from '../../component/config/properties.js';
import * as types from '../../component/config/value-types.js';
import { YamlFile } from '../../component/config/yaml-file.js';
import { reportingErrors, type Problem } from '../../component/problem.js';
import { encodingNamed } from '../../component/text/encodings.js';
import { SECTIONS } from '../../correlator/config/load.js';
import { utcOffsetIn } from '../../engine/time-zone.js';
import { TIME_LIMIT, type Settings } from './case.js';

export interface SettingsFile {
  readonly path: string;
  /** Going by its keys: for cases, for a correlator, or neither. */
  readonly purpose: 'test' | 'application' | 'unknown';
  readonly settings: Partial<Settings>;
  readonly problems: readonly Problem[];
}

const TIME_ZONE: types.ValueType<string> = {
  expected: 'a time zone such as Europe/London',
  parse(name) {
    try {
      utcOffsetIn(name);
      return name;
    } catch {
      return undefined;
    }
  },
};

const ENCODING: types.ValueType<string> = { expected: 'an encoding such as windows-1252', parse: encodingNamed };

const READERS: { readonly [Key in keyof Settings]-?: (value: ConfigValue) => Settings[Key] | undefined } = {
  sources: existingPaths,
  events: existingPaths,
  files: existingPaths,
  channels(value) {
    if (value.isEmpty) value.error('must name a channel; leave the key out for all of them');
    return value.listOf(types.TEXT);
  },
  linger: (value) => value.as(types.realNumber(0, 1e12)),
  timeout: (value) => value.as(TIME_LIMIT),
  fails(value) {
    const texts = value.listOf(types.NAME);
    const flag = texts.length === 1 ? types.BOOLEAN.parse(texts[0]!) : undefined;
    // Every error contains the empty text.
    return flag === undefined ? texts : flag ? [''] : [];
  },
  seed: (value) => value.as(types.wholeNumber(0, Number.MAX_SAFE_INTEGER)),
  timeZone: (value) => value.as(TIME_ZONE),
  encoding: (value) => value.as(ENCODING),
};
const KEYS = Object.keys(READERS) as (keyof Settings)[];

export function readSettingsFile(path: string): SettingsFile {
  const problems: Problem[] = [];
  const findings = new Findings((problem) => problems.push(problem));
  const root = reportingErrors(findings.report, () => {
    const file = new YamlFile(path, new Properties(findings), findings);
    file.includes()[0]?.error('cannot be used in the settings of a case');
    return file.settings();
  });
  if (!root) return { path, purpose: 'unknown', settings: {}, problems };
  root.withKeys(KEYS);
  const given = KEYS.filter((key) => !root.get(key).isAbsent);
  const entries = given.map((key) => [key, READERS[key](root.get(key))] as const);
  const settings = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  const purpose = given.length > 0 ? 'test' : SECTIONS.some((key) => root.has(key)) ? 'application' : 'unknown';
  return { path, purpose, settings, problems };
}

/** They start at the file's folder, so that a case means the same wherever the command is run. */
function existingPaths(list: ConfigValue): string[] {
  return list.items().flatMap((item) => {
    const written = item.required(types.FILE_NAME);
    if (written === undefined) return [];
    const path = resolveHomePath(resolve(dirname(item.place.file), portablePath(written)));
    if (existsSync(path)) return path;
    item.error(`names ${written}, which does not exist; a path starts at the folder of this file`);
    return [];
  });
}
