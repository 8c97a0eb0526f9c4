let sourceCount = 0;

/** The value of a generated expression, in which `links` are constants. */
export function evaluate(expression: string, links: Record<string, unknown>): unknown {
  // V8 shares compiled code, and what it has learnt, between equal sources; the number keeps them apart.
  const source = `'use strict'; const { ${Object.keys(links).join(', ')} } = links; return ${expression}; // ${++sourceCount}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running generated code is this function's job
  return (new Function('links', source) as (links: object) => unknown)(links);
}
