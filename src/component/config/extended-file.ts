// The extended configuration file of `-Xconfig`.
import type { BindAddress } from '../management/port.js';
import { FileError, reportingErrors } from '../problem.js';
import { UNDECODABLE } from '../text/codecs.js';
import { readConfigText, UNDECODABLE_CAUSE } from './config-text.js';
import { didYouMean, type Findings } from './findings.js';
import { ADDRESS_RANGE, HOST_AND_PORT, type ValueType } from './value-types.js';

export interface ExtendedSettings {
  readonly bindAddresses: BindAddress[];
  readonly allowedClients: string[];
  readonly environment: Map<string, string>;
}

const SECTIONS = ['Server', 'Environment'];
const SERVER_KEYS = ['BindAddress', 'AllowClient'];
/** The system reads them before a process starts. */
const READ_ONLY_VARIABLE = /^LD_(PRELOAD|LIBRARY_PATH)$/;

/** A backslash before anything else is an ordinary character, as in a Windows path. */
const ESCAPED = String.raw`\\\\[^\\]?|\\["'#;= \t]`;
const ESCAPE = new RegExp(ESCAPED, 'g');
const PART = new RegExp(
  String.raw`(?<escape>${ESCAPED})|(?<mark>["'])(?<quoted>(?:(?=(?<inner>${ESCAPED}|[^]))(?!\k<mark>)\k<inner>)*)\k<mark>` +
    String.raw`|(?<comment>(?<!\S)#.*)|(?<blanks>\s+)|.`,
  'gs',
);

/** `port` is for addresses that name none. Without a `path` it gives empty settings. */
export function readExtendedFile(path: string | undefined, port: number, findings: Findings): ExtendedSettings {
  const settings: ExtendedSettings = { bindAddresses: [], allowedClients: [], environment: new Map() };
  if (path === undefined) return settings;
  const text = reportingErrors(findings.report, () => readConfigText(path, findings)) ?? '';
  let section: string | undefined;

  function readLine(line: string, fail: (cause: string) => never, warn: (message: string) => void): void {
    if (line === '' || /^[#;]/.test(line)) return;
    const heading = /^\[(.*)\]\s*(?:#.*)?$/.exec(line)?.[1]?.trim();
    if (heading !== undefined) {
      // The lines of a misspelt section add nothing to that error.
      section = '';
      section = oneOf(SECTIONS, heading, 'section', fail);
      return;
    }
    if (section === '') return;
    const [, name, written] = /^([^=\0]+?)\s*=(.*)$/s.exec(line) ?? fail('expected [Section] or name=value');
    const value = unquoted(written!, fail);
    if (UNDECODABLE.test(name + value) || value.includes('\0')) fail(`the line ${UNDECODABLE_CAUSE}`);
    const as = <Value>({ parse, expected }: ValueType<Value>): Value =>
      parse(value) ?? fail(`${name} must be ${expected}, not '${value}'`);
    if (section === undefined) fail(`${name} stands before any section; start with [Server] or [Environment]`);
    if (section === 'Environment') {
      if (READ_ONLY_VARIABLE.test(name!)) warn(`${name} is left as it is: it must be set before the process starts`);
      else settings.environment.set(name!, value);
    } else if (oneOf(SERVER_KEYS, name!, 'setting', fail) === 'AllowClient') {
      settings.allowedClients.push(as(ADDRESS_RANGE));
    } else {
      const address = as(HOST_AND_PORT);
      settings.bindAddresses.push({ host: address.host, port: address.port ?? port });
    }
  }

  text.split('\n').forEach((line, index) => {
    const position = { line: index + 1, column: 1 };
    const fail = (cause: string): never => {
      throw new FileError(path, cause, position);
    };
    const warn = (message: string): void => findings.notice('WARN', { file: path, ...position }, message);
    reportingErrors(findings.report, () => readLine(line.trimStart(), fail, warn));
  });
  return settings;
}

function oneOf(names: readonly string[], given: string, noun: string, fail: (cause: string) => never): string {
  const found = names.find((name) => name.toLowerCase() === given.toLowerCase());
  return found ?? fail(`unknown ${noun} '${given}'; ${didYouMean(given, names) ?? `there are ${names.join(' and ')}`}`);
}

/** Without quotes, escapes, a comment and the blanks at either end. */
function unquoted(written: string, fail: (cause: string) => never): string {
  let value: string | undefined;
  let gap = '';
  for (const { 0: part, groups } of written.matchAll(PART)) {
    const { escape, quoted, comment, blanks } = groups!;
    if (comment !== undefined && (value !== undefined || gap !== '')) break;
    if (part === '"' || part === "'")
      fail(`the quote ${part} is never closed; write \\${part} for a literal one, which one after \\\\ also is`);
    if (blanks === undefined)
      value = (value === undefined ? '' : value + gap) + (escape ?? quoted ?? part).replace(ESCAPE, withoutFirst);
    gap = blanks ?? '';
  }
  return value ?? '';
}

const withoutFirst = (escape: string): string => escape.slice(1);
