import { isVariable, type Referent } from '../../language/checker/observer.js';
import { ownName } from '../../language/editing/occurrences.js';
import type { ConstantSymbol } from '../../language/symbols.js';
import { STRING, VOID, type EplType } from '../../language/types.js';
import { quote } from '../../runtime/values/text.js';

/** One way to call something. */
export interface Signature {
  readonly name: string;
  readonly parameters: readonly { readonly name?: string; readonly type: EplType }[];
  readonly result: EplType;
}

export function parameterText({ name, type }: Signature['parameters'][number]): string {
  return name === undefined ? type.name : `${type.name} ${name}`;
}

export function signatureText({ name, parameters, result }: Signature): string {
  return `${name}(${parameters.map(parameterText).join(', ')})${result === VOID ? '' : ` returns ${result.name}`}`;
}

export function signaturesOf(referent: Referent): Signature[] {
  const name = ownName(referent);
  const unnamed = (types: readonly EplType[]): Signature['parameters'] => types.map((type) => ({ type }));
  if (!isVariable(referent)) {
    switch (referent.kind) {
      case 'event':
        return [{ name, parameters: referent.fields, result: VOID }];
      case 'aggregate':
        return [{ name, parameters: referent.parameters, result: referent.result }];
      case 'annotation':
        return [{ name, parameters: unnamed(referent.parameters), result: VOID }];
      case 'builtinAggregate':
        return referent.overloads.map(({ parameters, result }) => ({ name, parameters: unnamed(parameters), result }));
      case 'action':
      case 'method':
        return [{ name, parameters: referent.parameters, result: referent.type.result }];
      default:
    }
  }
  const type = 'type' in referent ? referent.type : undefined;
  return type?.kind === 'action' ? [{ name, parameters: unnamed(type.parameters), result: type.result }] : [];
}

/** Much as it would be declared, with every type in full. */
export function declarationText(referent: Referent): string {
  if (isVariable(referent)) return parameterText(referent);
  const calls = (prefix: string, name: string): string =>
    signaturesOf(referent)
      .map((signature) => prefix + signatureText({ ...signature, name }))
      .join('\n');
  switch (referent.kind) {
    case 'event':
      return `event ${referent.name} {${referent.fields.map((field) => `\n  ${declarationText(field)};`).join('')}\n}`.replace(
        '{\n}',
        '{}',
      );
    case 'monitor':
      return `${referent.persistent ? 'persistent ' : ''}monitor ${referent.name}`;
    case 'aggregate':
      return calls(`aggregate ${referent.boundedness ? `${referent.boundedness} ` : ''}`, referent.name);
    case 'builtinAggregate':
      return calls('aggregate ', referent.shortName);
    case 'annotation':
      return calls('@', referent.name);
    case 'alias':
      return referent.name;
    case 'field':
      return `${referent.wildcard ? 'wildcard ' : ''}${parameterText(referent)}`;
    case 'constant':
      return `constant ${parameterText(referent)} := ${constantText(referent)}`;
    case 'builtinConstant':
      return `constant ${parameterText(referent)}`;
    case 'plugin':
      return `import ${quote(referent.library)} as ${referent.name}`;
    case 'pluginMethod':
      return calls('action ', `${referent.plugin.name}.${referent.name}`);
    case 'action':
    case 'method':
      return calls(referent.isStatic ? 'static action ' : 'action ', `${referent.owner.name}.${referent.name}`);
  }
}

function constantText({ type, value }: ConstantSymbol): string {
  if (type === STRING) return quote(String(value));
  if (typeof value === 'number') return String(value).replace(/^-?\d+$/, '$&.0');
  return `${value}${type.kind === 'decimal' ? 'd' : ''}`;
}
