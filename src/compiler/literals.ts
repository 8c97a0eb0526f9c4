/**
 * `NaN` and `Infinity` are global variables. Until one has been read at some place, V8 allows for any value there, and so
 * boxes whatever float might come out instead.
 */
export function floatLiteral(value: number): string {
  if (Number.isFinite(value)) return `(${Object.is(value, -0) ? '-0' : value})`;
  return `(${Number.isNaN(value) ? 0 : Math.sign(value)} / 0)`;
}
