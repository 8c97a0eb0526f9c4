/** In characters, in either direction. */
export const MAX_DOCUMENT_LENGTH = 4_000_000;
export const MAX_DEPTH = 200;
/** Each field's name repeats those of its ancestors, so a small document could flatten to gigabytes. */
export const MAX_FIELD_NAME_LENGTH = 10_000;
export const MAX_FLATTENED_LENGTH = 50_000_000;
/** The time that XPath takes to gather nodes grows with the square of their number. */
export const MAX_XPATH_NODES = 50_000;

export const TOO_LONG = `the document is longer than the limit of ${MAX_DOCUMENT_LENGTH / 1e6} million characters`;
export const TOO_DEEP = `elements may nest at most ${MAX_DEPTH} levels`;
