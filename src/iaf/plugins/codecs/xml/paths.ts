// The names of flattened fields, such as `order/line[2]#3/@sku`, without the XMLField and dot that go before them.
import { abbreviated } from '../../../../language/phrases.js';
import { MAX_DEPTH, TOO_DEEP } from './limits.js';

export const TEXT = 'text()';
export const CDATA = 'CDATA()';

export interface Step {
  /** That of an element, that of an attribute after `@`, `TEXT` or `CDATA`. */
  readonly name: string;
  /** Its place among the siblings of its name. */
  readonly twin: number;
  /** Its place among all siblings, if that is given. */
  readonly sibling: number | undefined;
}

// The productions of XML 1.0, fifth edition, and of its namespaces.
const NAME_START = String.raw`A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
const LOCAL_NAME = String.raw`[${NAME_START}][\u0300-\u036F${NAME_START}.\d\xB7\u203F\u2040-]*`;
const NAME = `${LOCAL_NAME}(?::${LOCAL_NAME})?`;
const STEP = new RegExp(
  String.raw`^(?:(@${NAME})|(text\(\)|CDATA\(\)|${NAME})(?:\[(\d+)\])?(?:#(\d+)(?:\[(\d+)\])?)?)$`,
  'u',
);

export const isAttribute = (name: string): boolean => name.startsWith('@');
export const isElement = (name: string): boolean => !isAttribute(name) && name !== TEXT && name !== CDATA;

/** The first step is the root, and all but the last are elements. Throws. */
export function parsePath(path: string): Step[] {
  const parts = (path.endsWith('/') ? path.slice(0, -1) : path).split('/', MAX_DEPTH + 2);
  return parts.map((part, index) => {
    const [, attribute, node, twin, sibling, lateTwin] = STEP.exec(part) ?? [];
    const name = attribute ?? node;
    if (name === undefined) throw new Error(`${JSON.stringify(abbreviated(part, 40))} is not a name in XML`);
    if (isElement(name) && index >= MAX_DEPTH) throw new Error(TOO_DEEP);
    if (!isElement(name) && (index === 0 || index < parts.length - 1))
      throw new Error(`an element must stand in the place of ${abbreviated(name, 40)}`);
    return { name, twin: Number(twin ?? lateTwin ?? 1), sibling: sibling === undefined ? undefined : Number(sibling) };
  });
}

/** '' if it has none. */
export function prefixOf(name: string): string {
  return name.slice(0, Math.max(0, name.indexOf(':')));
}
