import type { Problem } from '../../../component/problem.js';
import type { Diagnostic } from '../../../language/diagnostics/diagnostic.js';
import { DOC_TAGS } from '../../../language/doc-comments.js';
import type { Span } from '../../../language/source.js';
import type { Api } from './api.js';
import { isDocumented, typeAround, type Entry, type ParsedFile, type TypeEntry } from './entries.js';
import { faultOf, webAddressIn } from './tag-rules.js';
import { signatureNames } from './usage.js';

/** What `--warnings` tells about the user's files. */
export class Warnings {
  /** Those of which syntax errors or undecodable bytes cost the site something. */
  readonly damagedFiles = new Set<ParsedFile>();

  constructor(private readonly report: (finding: Diagnostic | Problem) => void) {}

  at({ source, isOwn }: ParsedFile, { start }: Pick<Span, 'start'>, message: string): void {
    if (isOwn) this.report({ severity: 'warning', file: source.name, ...source.positionAt(start), message });
  }

  aboutSyntax(file: ParsedFile): void {
    for (const error of file.syntaxErrors) this.report({ ...error, severity: 'warning' });
    if (file.syntaxErrors.length > 0) this.damagedFiles.add(file);
  }

  aboutConflict(type: TypeEntry, { file, node }: TypeEntry): void {
    const place = `${file.source.name}:${file.source.lineAt(node.name.start)}`;
    if (isDocumented(type))
      this.at(type.file, type.node.name, `${type.name} is defined differently at ${place}; each gets a page`);
  }

  aboutEntry(entry: Entry, api: Api): void {
    const { file, comment } = entry;
    for (const { name } of signatureNames(entry)) {
      const type = api.index.resolve(name.text, typeAround(entry));
      if (type.kind === 'absent' && !api.linkedPage(type))
        this.at(file, name, `${name.text} is in no input and no linked site, so it has no link`);
    }
    if (!comment) return;
    this.#aboutEncoding(entry);
    if (/\s@private$/.test(comment.description.text))
      this.at(file, comment.description, '@private hides nothing unless it starts a line');
    for (const tag of comment.tags) {
      const fault = faultOf(tag, entry);
      const wanted = DOC_TAGS.get(tag.name);
      const subject = wanted === 'code' ? 'type or member' : wanted;
      if (fault !== undefined) this.at(file, tag, fault);
      else if (tag.reference && wanted !== 'parameter' && !webAddressIn(tag) && !api.resolve(tag, entry))
        this.at(file, tag.reference, `'${tag.reference.text}' names no ${subject}`);
    }
  }

  /** The reader lets bytes that it cannot decode pass in a comment, where they are harmless to a program. */
  #aboutEncoding({ file, node: { doc } }: Entry): void {
    const garbled = doc ? file.source.textOf(doc).indexOf('\uFFFD') : -1;
    if (!doc || garbled < 0) return;
    this.damagedFiles.add(file);
    this.at(
      file,
      { start: doc.start + garbled },
      "this character cannot be decoded; name the file's encoding with --encoding",
    );
  }
}
