import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { extensionOf } from '../../component/application/find-files.js';
import { isInside } from '../../component/application/paths.js';
import { readSource } from '../../component/application/read-source.js';
import { fileChunks } from '../../component/blocking-io.js';
import { EventFileReader } from '../../component/event-files/event-file-reader.js';
import { HOME } from '../../component/home.js';
import type { TextOptions } from '../../component/text/decoder.js';

interface ApplicationFile {
  /** Without its folder, which may differ between nodes and which EPL can see in a stack trace. */
  readonly name: string;
  readonly path: string;
  /** It comes with Weir, so an upgrade may change it. */
  readonly isBundled: boolean;
}

export interface Program extends ApplicationFile {
  readonly text: string;
}

export interface EventFile extends ApplicationFile {
  readonly lines: readonly string[];
}

/** The initialization list, which every partition loads at its first start. */
export type Application = readonly (Program | EventFile)[];

/** Throws a `FileError`. */
export function readApplication(paths: readonly string[], options: TextOptions): Application {
  return paths.map((path) => {
    const content = extensionOf(path) === '.evt' ? readEvents(path, options) : { text: readSource(path, options).text };
    return { name: basename(path), path, isBundled: isInside(HOME, realpathSync(path)), ...content };
  });
}

function readEvents(path: string, options: TextOptions): { lines: string[] } {
  const lines: string[] = [];
  const reader = new EventFileReader(
    path,
    { event: (text) => void lines.push(text), directive: (_, text) => void lines.push(text) },
    options,
  );
  for (const chunk of fileChunks(path)) reader.push(chunk);
  reader.end();
  return { lines };
}
