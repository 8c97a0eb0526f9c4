import type { LinkedPage } from '../linked-sites.js';
import {
  typeAround,
  type AbsentType,
  type Entry,
  type MemberEntry,
  type TypeEntry,
  type TypeTarget,
} from './entries.js';
import type { TypeIndex } from './type-index.js';

/** The member of a type that only another site documents. */
export interface AbsentMember {
  readonly kind: 'absentMember';
  readonly owner: AbsentType;
  readonly anchor: string;
}

export type Target = TypeTarget | MemberEntry | AbsentMember;

/** `[type][#member[()]]`. People also write a dot for the hash, and parameters within the brackets. */
const REFERENCE = /^([\w$.]*?)(?:(?:^|[#.])([\w$]+))?(\(.*\))?$/;

/** Resolves the first word of a tag in the comment of `from`. An absent type is given whether or not a site has it. */
export function resolveReference(
  written: string,
  wanted: 'event' | 'action' | 'code',
  from: Entry,
  index: TypeIndex,
  linkedPage: (type: AbsentType) => LinkedPage | undefined,
): Target | undefined {
  const scope = typeAround(from);
  const text = written.replace(/[.,:;]$/, '');
  const [, typeName, memberName, brackets] = REFERENCE.exec(text) ?? [];
  if (typeName === undefined || memberName === undefined) return undefined;
  const whole = brackets || text.includes('#') || wanted === 'action' ? undefined : index.resolve(text, scope);
  if (wanted === 'event') return whole?.kind === 'type' && whole.node.kind !== 'event' ? undefined : whole;

  const needsAction = brackets !== undefined || wanted === 'action';
  const memberIn = (type: TypeEntry | undefined): MemberEntry | undefined => {
    const member = type?.members.get(memberName);
    return needsAction && member?.node.kind !== 'action' ? undefined : member;
  };
  if (typeName === '' && !text.startsWith('.')) return memberIn(scope) ?? memberIn(scope.monitor) ?? whole;
  if (whole?.kind === 'type' || (whole && linkedPage(whole)) || typeName === '') return whole;
  const owner = index.resolve(typeName, scope);
  if (owner.kind === 'type') return memberIn(owner);
  const page = linkedPage(owner);
  const anchors = needsAction ? [`${memberName}()`] : [memberName, `${memberName}()`];
  const anchor = page && anchors.find((candidate) => page.anchors?.includes(candidate) ?? true);
  return anchor ? { kind: 'absentMember', owner, anchor } : undefined;
}
