import { nearestName } from '../../../language/diagnostics/spelling.js';
import { DOC_TAGS, type DocTag } from '../../../language/doc-comments.js';
import type { Member } from '../../../language/syntax/ast.js';
import { VERBS } from './code-scan.js';
import { parametersOf, type Entry } from './entries.js';

const TYPES: Member['kind'][] = ['event', 'monitor', 'aggregate'];

/** The tags that do not suit every construct. */
const PLACES = new Map<string, Member['kind'][]>([
  ['author', TYPES],
  ['version', [...TYPES, 'import']],
  ['param', ['action', 'aggregate']],
  ['returns', ['action', 'aggregate']],
  ['throws', ['action']],
  ...VERBS.map((verb): [string, Member['kind'][]] => [verb, [...TYPES, 'action']]),
]);

/** What is wrong with a tag, apart from a reference that leads nowhere. */
export function faultOf({ name, reference }: DocTag, entry: Entry): string | undefined {
  const { node } = entry;
  if (!DOC_TAGS.has(name)) return `@${name} is not a tag${hint(name, DOC_TAGS.keys(), '@')}`;
  if (PLACES.get(name)?.includes(node.kind) === false) return `@${name} does not apply to this ${node.kind}`;
  if (name === 'returns' && node.kind === 'action' && !node.result) return `${node.name.text} returns nothing`;
  const subject = DOC_TAGS.get(name);
  if (subject && name !== 'see' && !reference) return `@${name} names no ${subject}`;
  const parameters = parametersOf(entry).map((parameter) => parameter.name.text);
  if (name !== 'param' || parameters.includes(parameterNamedBy(reference!.text))) return undefined;
  return `${node.name.text} has no parameter '${reference!.text}'${hint(reference!.text, parameters)}`;
}

/** A keyword is escaped with a hash, and some writers put a colon after the name. */
export const parameterNamedBy = (written: string): string => written.replace(/^#|[:,]$/g, '');

/** `@see https://example.com` needs no `<a>` around its address. */
export function webAddressIn({ name, reference }: DocTag): string | undefined {
  return name === 'see' && reference && /^https?:\/\//.test(reference.text) ? reference.text : undefined;
}

function hint(name: string, candidates: Iterable<string>, prefix = ''): string {
  const nearest = nearestName(name, candidates);
  return nearest === undefined ? '' : `; did you mean '${prefix}${nearest}'?`;
}
