/** The names in a `fields` or `transport` attribute, between blanks or commas. Single quotes keep those in a name. */
export function fieldNamesIn(list: string): string[] {
  return Array.from(list.matchAll(/'([^']+)'(?![^\s,])|[^\s,]+/g), ([word, quoted]) => quoted ?? word);
}
