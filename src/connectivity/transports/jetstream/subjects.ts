import { createHash } from 'node:crypto';

/** A server hangs up on a protocol line of over 4096 bytes, and a subject is only a part of one. */
const MAX_SUBJECT_BYTES = 1024;
const READABLE_NAME_LENGTH = 64;

const isWildcard = (token: string): boolean => token === '*' || token === '>';

/** Why it cannot be subscribed to, if that is so. */
export function filterFault(filter: string): string | undefined {
  if (filter === '') return 'the subject is empty';
  if (Buffer.byteLength(filter) > MAX_SUBJECT_BYTES) return `the subject is longer than ${MAX_SUBJECT_BYTES} bytes`;
  if (/[\s\p{Cc}\p{Cs}]/u.test(filter)) return 'the subject has a space or a control character';
  const tokens = filter.split('.');
  if (tokens.includes('')) return 'the subject has an empty token';
  return tokens.slice(0, -1).includes('>') ? 'the wildcard > must be the last token' : undefined;
}

/** Why nothing can be published to it, if that is so. */
export function subjectFault(subject: string): string | undefined {
  if (subject.split('.').some(isWildcard)) return 'a subject with the wildcard * or > can only be subscribed to';
  return /^\$(JS|SYS)\./.test(subject) ? "the subject belongs to the server's own API" : filterFault(subject);
}

/** The broker keeps a subscription's position under this name, so it must be the same in every version. */
export function durableName(consumerName: string, filter: string): string {
  const readable = filter.replace(/[^\w-]/g, '_').slice(0, READABLE_NAME_LENGTH);
  return `${consumerName}_${readable}_${createHash('sha256').update(filter).digest('hex').slice(0, 8)}`;
}
