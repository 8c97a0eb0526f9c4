import { whyUnqualifiable } from '../../language/checker/templates.js';
import type { Phase } from '../../language/syntax/ast.js';
import { raise } from '../errors.js';
import type { Place } from '../execution/exceptions.js';
import type { Runtime } from '../execution/runtime.js';
import { unbox, type AnyValue } from '../values/any.js';
import type { Dictionary } from '../values/dictionary.js';
import type { EventValue, Static } from '../values/struct.js';
import { quote } from '../values/text.js';
import type { Operands, Shape, TestSpec } from './shape.js';

/** The locals that a listener or query captured, and those it has coassigned since. Never changed once in use. */
export type Frame = readonly unknown[];

/** Compiled code that sees the enclosing action's `self` and a frame of its locals. */
export type Captured<Result, Rest extends unknown[] = []> = (self: unknown, frame: Frame, ...rest: Rest) => Result;

export interface TemplatePlan extends Static {
  readonly kind: 'template';
  readonly place: Place;
  readonly phase: Phase;
  /** Null for `any(typeName = ...)`, whose operands are then an array of that name and the dictionary, if any. */
  readonly shape: Shape | null;
  readonly operands: Captured<Operands> | null;
  /** The template is the operand of an `all`, and stays in the index after a match, with the same values. */
  readonly repeats: boolean;
  /** Coassigns, and gives the frame to go on with. */
  readonly bind: Captured<Frame, [event: EventValue]> | null;
  /** Nothing can change the event that this template receives, so it needs no copy of its own. */
  readonly onlyReads: boolean;
  /** Its variable leaves no reference to the event behind. A tree listener's frame or a query's batch still may. */
  readonly onlyBorrows: boolean;
}

/** Gives the shape and the operands that an `any(typeName = ...)` template stands for. */
export function resolveDynamicTemplate(
  runtime: Runtime,
  phase: Phase,
  parameters: Operands,
): { shape: Shape; operands: Operands } {
  const [typeName, required] = parameters as [string, Dictionary?];
  if (typeName === '' && !required?.size) return { shape: runtime.shapes.get(null, phase, []), operands: null };
  const type = runtime.types.event(typeName);
  if (!type?.traits.routable) {
    return raise('IllegalArgumentException', `Cannot listen for ${quote(typeName)}: it is not a routable event type`);
  }
  const values: unknown[] = [];
  const specs = ((required?.keys() ?? []) as string[]).map((name): TestSpec => {
    const field = type.model.fields.find((candidate) => candidate.name === name);
    const obstacle = field ? whyUnqualifiable(field, 'equal') : 'there is no such field';
    if (obstacle !== undefined) raise('IllegalArgumentException', `Cannot qualify ${typeName}.${name}: ${obstacle}`);
    const fieldType = type.fieldTypes[field!.index]!;
    values.push(fieldType.copy(unbox(required!.get(name) as AnyValue, fieldType)));
    return { field: field!.index, relation: '=', opensRange: false };
  });
  return { shape: runtime.shapes.get(type, phase, specs), operands: values.length === 1 ? values[0] : values };
}
