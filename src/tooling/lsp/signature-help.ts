import type { ParameterInformation, SignatureHelp } from 'vscode-languageserver';
import type { Navigator } from '../../language/editing/navigator.js';
import type { ProgramFile } from '../../language/editing/program-file.js';
import type { Token } from '../../language/syntax/lexer.js';
import { parameterText, signaturesOf, signatureText, type Signature } from './signatures.js';

interface OpenCall {
  /** The token before the bracket. */
  readonly callee: Token | undefined;
  argument: number;
  /** In a template, the field that the present argument names. */
  field?: string;
}

/** The parameters of the innermost call, constructor or template that is open at `offset`. */
export function signatureHelpAt(navigator: Navigator, file: ProgramFile, offset: number): SignatureHelp | undefined {
  const text = navigator.finish(file, offset);
  const calls = openBrackets(text.tokens).filter(({ callee }) => callee !== undefined);
  const occurrences = calls.length > 0 ? navigator.occurrencesBefore(file, text) : [];
  for (const { callee, argument, field } of calls.reverse()) {
    const name = occurrences.find(({ start, isDeclaration }) => start === callee!.start && !isDeclaration);
    const signatures = name ? signaturesOf(name.referent) : [];
    if (!name || signatures.length === 0) continue;
    const isEvent = 'fields' in name.referent;
    const named =
      isEvent && field !== undefined ? signatures[0]!.parameters.findIndex((one) => one.name === field) : -1;
    return {
      signatures: signatures.map((signature) => ({ label: signatureText(signature), parameters: placesIn(signature) })),
      activeSignature: Math.max(
        0,
        signatures.findIndex(({ parameters }) => parameters.length > argument),
      ),
      activeParameter: named < 0 ? argument : named,
    };
  }
  return undefined;
}

function openBrackets(tokens: readonly Token[]): OpenCall[] {
  const open: OpenCall[] = [];
  for (const [index, { kind, text }] of tokens.entries()) {
    const [top, previous] = [open.at(-1), tokens[index - 1]];
    if (kind !== 'symbol') {
      if (top && text === 'in' && kind === 'word') top.field ??= previous?.text;
    } else if (text === ';') open.length = 0;
    else if ('([{'.includes(text)) open.push({ callee: text === '(' ? previous : undefined, argument: 0 });
    else if (')]}'.includes(text)) open.pop();
    else if (
      text === '<' &&
      previous?.kind === 'word' &&
      /^(dictionary|action|sequence|optional|stream)$/.test(previous.text)
    ) {
      // The commas between type arguments part no arguments.
      open.push({ callee: undefined, argument: 0, field: '<' });
    } else if (text === '>' && top?.field === '<') open.pop();
    else if (top && text === ',' && top.field !== '<')
      Object.assign(top, { argument: top.argument + 1, field: undefined });
    else if (top && /^[<>=]/.test(text) && previous?.kind !== 'symbol') top.field ??= previous?.text;
  }
  return open;
}

function placesIn({ name, parameters }: Signature): ParameterInformation[] {
  let start = name.length + 1;
  return parameters.map((parameter) => {
    const end = start + parameterText(parameter).length;
    const label: [number, number] = [start, end];
    start = end + ', '.length;
    return { label };
  });
}
