// The EPL event types that mappings describe.
import { Reporter } from '../../language/diagnostics/diagnostic.js';
import { SourceFile, type Source } from '../../language/source.js';
import { parseFile } from '../../language/syntax/parse-file.js';
import type { EventMapping } from '../config/settings.js';
import { PAYLOAD_FIELD } from './field-forms.js';

/** `iaf -e`: a part for each package. */
export function formatDefinitions(events: readonly EventMapping[]): string {
  const types = distinctTypes(events);
  const parts = [...new Set(types.map(({ packageName }) => packageName))].map((name) => {
    const heading = `// Events ${name === '' ? 'without a package' : `of the package ${name}`}\n`;
    return (
      heading +
      fileOf(
        name,
        types.filter(({ packageName }) => packageName === name),
      )
    );
  });
  return parts.join('\n');
}

/** A file for each type to inject, so that one which the correlator has in another form keeps no other out. */
export function injectedDefinitions(events: readonly EventMapping[]): Source[] {
  return distinctTypes(events)
    .filter((type) => events.some(({ fullName, injects }) => injects && fullName === type.fullName))
    .map((type) => ({ name: `the adapter's definition of ${type.fullName}`, text: fileOf(type.packageName, [type]) }));
}

/** The first mapping of each type, after those of the types that it mentions. */
function distinctTypes(events: readonly EventMapping[]): EventMapping[] {
  const seen = new Set<EventMapping>();
  const withNeeded = (...names: string[]): EventMapping[] => {
    const event = names.map((name) => events.find(({ fullName }) => fullName === name)).find(Boolean);
    if (!event || seen.has(event)) return [];
    seen.add(event);
    const mentioned = event.fields.flatMap(({ type, typeName }) =>
      type === 'reference' ? typeName.split(/[<>,\s]+/) : [],
    );
    return [...mentioned.flatMap((name) => withNeeded(`${event.packageName}.${name}`, name)), event];
  };
  return events.flatMap(({ fullName }) => withNeeded(fullName));
}

function fileOf(packageName: string, types: readonly EventMapping[]): string {
  const opening = packageName === '' ? [] : [`package ${packageName.split('.').map(escapedName).join('.')};\n`];
  return [...opening, ...types.map(definitionOf)].join('\n');
}

function definitionOf({ name, fields, hasPayload }: EventMapping): string {
  const lines = fields.map(
    ({ isWildcard, typeName, apama }) => `${isWildcard ? 'wildcard ' : ''}${typeName} ${escapedName(apama!)}`,
  );
  if (hasPayload) lines.push(`dictionary<string,string> ${PAYLOAD_FIELD}`);
  return `event ${escapedName(name)} {\n${lines.map((line) => `\t${line};\n`).join('')}}\n`;
}

/** With a `#` if it is a keyword. */
function escapedName(name: string): string {
  const reporter = new Reporter(new SourceFile({ name, text: `event ${name} {}` }));
  parseFile(reporter);
  return reporter.diagnostics.length === 0 ? name : `#${name}`;
}
