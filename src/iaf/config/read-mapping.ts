import { didYouMean, type Findings } from '../../component/config/findings.js';
import { BOOLEAN, NAME, oneOf, TEXT, type ValueType } from '../../component/config/value-types.js';
import { reportingErrors } from '../../component/problem.js';
import { readCondition } from '../mapper/conditions.js';
import { FIELD_FORMS, PAYLOAD_FIELD } from '../mapper/field-forms.js';
import type { ConfigElement } from './element.js';
import { fieldNamesIn } from './field-list.js';
import {
  FIELD_TYPES,
  type Condition,
  type Direction,
  type EventMapping,
  type MappingSettings,
  type Rule,
} from './settings.js';

const EVENT_ATTRIBUTES = `name package direction encoder inject breakDownstream breakUpstream transportChannel
  presetChannel copyUnmappedToDictionaryPayload copyUnmappedToPayload`.split(/\s+/);
const RULE_ATTRIBUTES = ['apama', 'transport', 'type', 'referenceType', 'default', 'defaultIfEmpty', 'wildcard'];

function matching(pattern: RegExp, expected: string): ValueType<string> {
  return { expected, parse: (text) => (pattern.test(text) ? text.replaceAll('#', '') : undefined) };
}

const IDENTIFIER = matching(/^#?[a-z_$][\w$]*$/i, 'an EPL name');
const DOTTED_NAME = matching(/^#?[a-z_$][\w$]*(\.#?[a-z_$][\w$]*)*$/i, 'an EPL name, perhaps with dots');
const TYPE_NAME = matching(/^[\w$.]+(\s*<[\w$.<>,\s]+>)?$/, 'an EPL type, such as sequence<string>');
const DIRECTION = oneOf(['downstream', 'upstream', 'both']);

export function readMapping(section: ConfigElement, codecs: readonly string[], findings: Findings): MappingSettings {
  const timing = ['recordTimestamps', 'logTimestamps'];
  section.allowing(timing, ['logUnmappedDownstream', 'logUnmappedUpstream', 'event'], findings);
  for (const attribute of timing.filter((name) => (section.optional(name, TEXT) ?? 'none') !== 'none'))
    findings.notice('INFO', section.place, `${attribute} has no effect: Weir's adapter does not time events`);
  const unmappedFile = (name: string): string | undefined =>
    section.one(name)?.allowing(['file'], [], findings).required('file', NAME);
  const events: EventMapping[] = [];
  for (const element of section.all('event')) {
    reportingErrors(findings.report, () => {
      const event = readEvent(element, codecs, findings);
      const twin = events.find(({ fullName }) => fullName === event.fullName);
      if (twin && signatureOf(twin) !== signatureOf(event))
        element.fail(`has the fields (${signatureOf(event)}), but an earlier mapping of it has (${signatureOf(twin)})`);
      events.push(event);
    });
  }
  return {
    events,
    unmappedFiles: { downstream: unmappedFile('logUnmappedDownstream'), upstream: unmappedFile('logUnmappedUpstream') },
  };
}

function signatureOf({ fields, hasPayload }: EventMapping): string {
  const types = fields.map(({ typeName }) => typeName.replace(/\s/g, ''));
  return [...types, ...(hasPayload ? ['dictionary<string,string>'] : [])].join(', ');
}

function readEvent(element: ConfigElement, codecs: readonly string[], findings: Findings): EventMapping {
  element.allowing(EVENT_ATTRIBUTES, ['id-rules', 'mapping-rules'], findings);
  const flag = (name: string): boolean | undefined => element.optional(name, BOOLEAN);
  const parts = [element.optional('package', DOTTED_NAME), element.required('name', DOTTED_NAME)].flatMap(
    (part) => part?.split('.') ?? [],
  );
  const hasPayload = flag('copyUnmappedToDictionaryPayload') ?? false;
  if (flag('copyUnmappedToPayload') && !hasPayload)
    element.fail(
      'asks for the packed payload of copyUnmappedToPayload, a closed format; use copyUnmappedToDictionaryPayload',
    );
  const list = element.one('mapping-rules')?.allowing([], ['map', 'unmap'], findings);
  const rules = list?.all('map').map((rule) => readRule(rule, hasPayload, findings)) ?? [];
  const conditions = readConditions(element, findings);
  return {
    packageName: parts.slice(0, -1).join('.'),
    name: parts.at(-1)!,
    fullName: parts.join('.'),
    conditions,
    breaks: { downstream: flag('breakDownstream') ?? true, upstream: flag('breakUpstream') ?? true },
    rules,
    fields: rules.filter(
      (rule) => rule.apama !== undefined && rules.find(({ apama }) => apama === rule.apama) === rule,
    ),
    hasPayload,
    unmapped:
      list
        ?.all('unmap')
        .flatMap((rule) => fieldNamesIn(rule.allowing(['transport'], [], findings).required('transport', TEXT))) ?? [],
    encoder: conditions.upstream && readEncoder(element, codecs),
    injects: flag('inject') ?? false,
    transportChannel: element.optional('transportChannel', TEXT),
    presetChannel: element.optional('presetChannel', TEXT),
  };
}

function readEncoder(element: ConfigElement, codecs: readonly string[]): string {
  const name = element.optional('encoder', TEXT) ?? (codecs.length === 1 ? codecs[0] : undefined);
  if (name === undefined) element.fail('works upstream, so it needs the attribute encoder, with the name of a codec');
  if (codecs.includes(name)) return name;
  return element.fail(
    `has the encoder ${name}, which is not a codec; ${didYouMean(name, codecs) ?? `there are: ${codecs.join(', ')}`}`,
  );
}

/** Where no direction is named, the lists in `<id-rules>` show it. */
function readConditions(event: ConfigElement, findings: Findings): EventMapping['conditions'] {
  const lists = event.one('id-rules')?.allowing([], ['downstream', 'upstream'], findings);
  const named = event.optional('direction', DIRECTION);
  const conditionsOf = (direction: Direction): Condition[] | undefined => {
    const list = lists?.one(direction)?.allowing([], ['id'], findings);
    const isUsed = named ? named === direction || named === 'both' : list !== undefined || !lists?.children.length;
    const conditions = list?.children.map((id) =>
      readCondition(id.allowing(['fields', 'test', 'value'], [], findings)),
    );
    return isUsed ? (conditions ?? []) : undefined;
  };
  return { downstream: conditionsOf('downstream'), upstream: conditionsOf('upstream') };
}

function readRule(element: ConfigElement, hasPayload: boolean, findings: Findings): Rule {
  const apama = element.allowing(RULE_ATTRIBUTES, [], findings).optional('apama', IDENTIFIER);
  const transport = element.optional('transport', TEXT);
  if (apama === undefined && transport === undefined) element.fail('needs the attribute apama or transport');
  if (apama === PAYLOAD_FIELD && hasPayload) element.fail('names the field that copyUnmappedToDictionaryPayload adds');
  const type = apama === undefined ? 'string' : element.required('type', oneOf(FIELD_TYPES));
  const defaultIn = (attribute: string): string | undefined => {
    const text = element.attributes.get(attribute);
    if (type === 'string') return text;
    return element.optional(attribute, FIELD_FORMS[type]);
  };
  const ifAbsent = defaultIn('default');
  if (ifAbsent === undefined && transport === undefined) element.fail('has no transport field, so it needs a default');
  const targets = fieldNamesIn(transport ?? '');
  return {
    apama,
    targets,
    // A column such as `Tank name` must not silently take its default.
    sources: targets.length > 1 ? [transport!, ...targets] : targets,
    type,
    typeName: type === 'reference' ? element.required('referenceType', TYPE_NAME) : type,
    isWildcard: element.optional('wildcard', BOOLEAN) ?? false,
    ifAbsent,
    ifEmpty: defaultIn('defaultIfEmpty'),
  };
}
