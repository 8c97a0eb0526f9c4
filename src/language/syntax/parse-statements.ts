import type { Binding, Block, Declarator, Expression, Statement, SwitchCase } from './ast.js';
import { SyntaxFailure, type Cursor } from './cursor.js';
import { parseExpression } from './parse-expressions.js';
import { parseCoassignment, parsePattern } from './parse-patterns.js';
import { atGenericType, isSimpleTypeName, lookPastType, parseType, refuseMisspeltGeneric } from './parse-types.js';

export function parseBlock(cursor: Cursor): Block {
  const open = cursor.peek();
  cursor.expect('{');
  const statements: Statement[] = [];
  while (!cursor.accept('}')) {
    if (cursor.atEnd || atMember(cursor)) {
      cursor.complain("'}'")?.note({ file: cursor.reporter.file, span: open }, 'the block opens');
      cursor.unclosedBlocks++;
      break;
    }
    if (cursor.accept(';')) continue;
    const lost = cursor.recovering(() => statements.push(parseStatement(cursor)));
    if (!lost) continue;
    const words = lost.filter(({ kind }) => kind === 'word' || kind === 'escaped');
    statements.push({ kind: 'malformed', words, ...cursor.since(lost[0]!.start) });
  }
  return { kind: 'block', statements, ...cursor.since(open.start) };
}

/** The start of the next declaration shows that a closing brace is missing. */
function atMember(cursor: Cursor): boolean {
  return /^(action|event|monitor|static)$/.test(cursor.spelling()) && cursor.atWord(1);
}

function parseStatement(cursor: Cursor): Statement {
  return cursor.nested(() => parseKeywordStatement(cursor) ?? parsePlainStatement(cursor));
}

function parseKeywordStatement(cursor: Cursor): Statement | undefined {
  const { start } = cursor.peek();
  const kind = cursor.spelling();
  switch (kind) {
    case '{':
      return parseBlock(cursor);
    case 'if':
      return parseIf(cursor);
    case 'ifpresent':
      return usedAsName(cursor, '{') ? undefined : parseIfPresent(cursor);
    case 'switch':
      return usedAsName(cursor, '{') ? undefined : parseSwitch(cursor);
    case 'try':
      return parseTry(cursor);
    case 'while':
      cursor.next();
      return { kind, condition: parseExpression(cursor), body: parseBlock(cursor), ...cursor.since(start) };
    case 'for': {
      cursor.next();
      const variable = cursor.name();
      cursor.expect('in');
      return { kind, variable, items: parseExpression(cursor), body: parseBlock(cursor), ...cursor.since(start) };
    }
    case 'return': {
      cursor.next();
      const value = cursor.at(';') || cursor.at('}') ? undefined : parseValue(cursor);
      return finish(cursor, { kind, value, ...cursor.since(start) }, value);
    }
    case 'break':
    case 'continue':
    case 'die':
      cursor.next();
      if (kind === 'die' && cursor.accept('(')) cursor.expect(')');
      return finish(cursor, { kind, ...cursor.since(start) });
    case 'throw':
    case 'route':
    case 'print':
      cursor.next();
      return finish(cursor, { kind, value: parseExpression(cursor), ...cursor.since(start) });
    case 'log': {
      cursor.next();
      const value = parseExpression(cursor);
      const level = cursor.accept('at') ? cursor.word() : undefined;
      return finish(cursor, { kind, value, level, ...cursor.since(start) });
    }
    case 'send':
    case 'emit':
    case 'enqueue':
    case 'spawn': {
      if (kind === 'send' && usedAsName(cursor, 'to')) return undefined;
      cursor.next();
      const value = parseExpression(cursor);
      if (kind === 'send' && !cursor.at('to')) cursor.fail("'to' and a channel or context");
      const target = cursor.accept('to') ? parseExpression(cursor) : undefined;
      return finish(cursor, { kind, value, target, ...cursor.since(start) });
    }
    case 'call':
      if (cursor.atName(1) && cursor.at('(', 2)) cursor.next();
      return undefined;
    default:
      return undefined;
  }
}

/** Whether a later keyword starts an ordinary statement of an older program, which lacks the `marker` of the new one. */
function usedAsName(cursor: Cursor, marker: string): boolean {
  if (/^(:=|\[|;)$/.test(cursor.spelling(1))) return true;
  if (!cursor.at('(', 1) && !cursor.at('.', 1)) return false;
  for (let ahead = 1, open = 0; cursor.peek(ahead).kind !== 'end'; ahead++) {
    const spelling = cursor.spelling(ahead);
    if (open === 0 && spelling === marker) return false;
    if (spelling === ';' || spelling === ':=') break;
    if (spelling === '(') open++;
    else if (spelling === ')') open--;
  }
  return true;
}

function parsePlainStatement(cursor: Cursor): Statement {
  const { start } = cursor.peek();
  refuseMisspeltGeneric(cursor);
  if (atDeclaration(cursor)) {
    const type = parseType(cursor);
    const declarators = cursor.separated(() => parseDeclarator(cursor));
    return finish(cursor, { kind: 'declare', type, declarators, ...cursor.since(start) }, declarators.at(-1)!.value);
  }
  const target = parseValue(cursor);
  if (!endsInBody(target) && cursor.accept(':=')) {
    const value = parseValue(cursor);
    return finish(cursor, { kind: 'assign', target, value, ...cursor.since(start) }, value);
  }
  return finish(cursor, { kind: 'evaluate', value: target, ...cursor.since(start) }, target);
}

function atDeclaration(cursor: Cursor): boolean {
  const past = lookPastType(cursor);
  if (past === undefined) return atGenericType(cursor);
  if (cursor.atName(past)) return true;
  // A keyword in place of the name gets the declaration's error message.
  return cursor.atWord(past) && (isSimpleTypeName(cursor.spelling()) || /^(:=|;)$/.test(cursor.spelling(past + 1)));
}

export function parseDeclarator(cursor: Cursor): Declarator {
  const name = cursor.name();
  if (cursor.at('=')) {
    cursor.complain("':='")?.help("EPL assigns with ':=' and compares with '='");
    cursor.next();
  } else if (!cursor.accept(':=')) {
    return { name, value: undefined };
  }
  return { name, value: parseValue(cursor) };
}

/** An expression, or a listener with its body where a statement may end in one. */
function parseValue(cursor: Cursor): Expression {
  const { start } = cursor.peek();
  if (cursor.accept('on')) {
    return { kind: 'listen', pattern: parsePattern(cursor), body: parseBody(cursor), ...cursor.since(start) };
  }
  if (!cursor.at('from')) return parseExpression(cursor);
  const isQuery = cursor.at('in', 2);
  if (!isQuery) cursor.next();
  const stream = parseExpression(cursor);
  const coassignment = parseCoassignment(cursor);
  if (!coassignment) return isQuery && cursor.at(';') ? stream : cursor.fail("'as' and a name for the stream's items");
  return { kind: 'streamListen', stream, coassignment, body: parseBody(cursor), ...cursor.since(start) };
}

function parseBody(cursor: Cursor): Statement {
  const { start } = cursor.peek();
  return cursor.accept(';') ? { kind: 'block', statements: [], ...cursor.since(start) } : parseStatement(cursor);
}

function endsInBody(value: Expression | undefined): boolean {
  return value?.kind === 'listen' || value?.kind === 'streamListen';
}

function finish(cursor: Cursor, statement: Statement, lastValue?: Expression): Statement {
  if (!endsInBody(lastValue)) cursor.semicolon();
  return statement;
}

function parseIf(cursor: Cursor): Statement {
  const { start } = cursor.peek();
  const branches: { condition: Expression; body: Block }[] = [];
  let otherwise: Statement | undefined;
  while (!otherwise && cursor.accept('if')) {
    const condition = parseExpression(cursor);
    cursor.accept('then');
    branches.push({ condition, body: parseBlock(cursor) });
    if (!cursor.accept('else')) break;
    if (!cursor.at('if')) otherwise = parseElse(cursor);
  }
  return { kind: 'if', branches, otherwise, ...cursor.since(start) };
}

function parseElse(cursor: Cursor): Statement {
  return cursor.at('if') || cursor.at('ifpresent') ? parseStatement(cursor) : parseBlock(cursor);
}

function parseIfPresent(cursor: Cursor): Statement {
  const { start } = cursor.next();
  const bindings = parseBindings(cursor);
  cursor.accept('then');
  const body = parseBlock(cursor);
  const otherwise = cursor.accept('else') ? parseElse(cursor) : undefined;
  return { kind: 'ifpresent', bindings, body, otherwise, ...cursor.since(start) };
}

/** The whole list may stand in brackets, but so may the start of its first expression. */
function parseBindings(cursor: Cursor): Binding[] {
  let ahead = 0;
  for (let open = 0; (open > 0 || ahead === 0) && cursor.peek(ahead).kind !== 'end'; ahead++) {
    if (cursor.at('(', ahead)) open++;
    else if (cursor.at(')', ahead)) open--;
  }
  if (cursor.at('{', ahead) && cursor.accept('(')) return cursor.list(')', () => parseBinding(cursor));
  return cursor.separated(() => parseBinding(cursor));
}

function parseBinding(cursor: Cursor): Binding {
  const value = parseExpression(cursor);
  if (cursor.accept('as')) return { value, name: cursor.name() };
  const inner = value.kind === 'cast' ? value.operand : value;
  return { value, name: inner.kind === 'name' ? inner.name : undefined };
}

function parseSwitch(cursor: Cursor): Statement {
  const { start } = cursor.next();
  const [subject, extra] = parseBindings(cursor);
  if (!subject || extra) {
    cursor.reporter.report(extra?.value ?? cursor.previous, 'expected', 'one value', extra ? 'several' : 'none');
    throw new SyntaxFailure();
  }
  cursor.expect('{');
  const cases: SwitchCase[] = [];
  while (!cursor.accept('}')) {
    if (!cursor.at('case') && !cursor.at('default')) cursor.fail("'case', 'default' or '}'");
    const type = cursor.next().text === 'case' ? parseType(cursor) : undefined;
    cursor.expect(':');
    cases.push({ type, body: parseCaseBody(cursor) });
  }
  return { kind: 'switch', subject, cases, ...cursor.since(start) };
}

function parseCaseBody(cursor: Cursor): Block {
  const { start } = cursor.peek();
  const statements: Statement[] = [];
  while (!cursor.atEnd && !/^(case|default|\})$/.test(cursor.spelling())) {
    if (!cursor.accept(';')) statements.push(parseStatement(cursor));
  }
  return { kind: 'block', statements, ...cursor.since(start) };
}

function parseTry(cursor: Cursor): Statement {
  const { start } = cursor.next();
  const body = parseBlock(cursor);
  cursor.expect('catch');
  cursor.expect('(');
  const type = parseType(cursor);
  const name = cursor.name();
  cursor.expect(')');
  return { kind: 'try', body, type, name, handler: parseBlock(cursor), ...cursor.since(start) };
}
