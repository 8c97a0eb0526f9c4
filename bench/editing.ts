// The time from an edit to its diagnostics, through `weir lsp` and its standard streams, against a full check.
// WEIR_BENCH_PROJECT names a folder of EPL to measure. The default is Weir's own standard bundles.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  createProtocolConnection,
  DiagnosticSeverity,
  type DocumentSymbol,
  type Position,
  type ProtocolConnection,
  type PublishDiagnosticsParams,
  SymbolKind,
} from 'vscode-languageserver-protocol/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Engine, type Source } from 'weir';
import { median, printRow, ROUNDS } from './figures.js';
import { WEIR } from './processes.js';

const WARM_UP_CHECKS = 10;
const FULL_CHECKS = 15;
/** For each file. The first round is not counted. */
const EDIT_ROUNDS = 3;
/** Of the event types, those are edited that have the longest declarations, and those that most files name. */
const EDITED_TYPES = 10;
/** The last leaves the type unknown, so that all its users are checked again. */
const TYPE_EDITS = {
  'new constant': ' constant string ADDED := 1; ',
  'new field': ' integer added := 1; ',
  'half-written member': ' inte ( ',
};
const URI_OF_PROBE = 'untitled:probe';

interface Site {
  readonly document: TextDocument;
  readonly position: Position;
  /** In characters, of the declaration that it is in. */
  readonly size: number;
  readonly name: string;
}

class Session {
  readonly #child = spawn(process.execPath, [WEIR, 'lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  readonly #connection: ProtocolConnection = createProtocolConnection(this.#child.stdout, this.#child.stdin);
  #onDiagnostics: (params: PublishDiagnosticsParams) => void = () => undefined;
  #version = 1;

  async start(folder: string): Promise<void> {
    const connection = this.#connection;
    connection.onNotification('textDocument/publishDiagnostics', (params: PublishDiagnosticsParams) =>
      this.#onDiagnostics(params),
    );
    connection.onRequest('client/registerCapability', () => null);
    connection.listen();
    const capabilities = {
      workspace: { didChangeWatchedFiles: { dynamicRegistration: true } },
      textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } },
    };
    await connection.sendRequest('initialize', {
      processId: process.pid,
      rootUri: pathToFileURL(folder).href,
      capabilities,
    });
    await connection.sendNotification('initialized', {});
    await this.open(TextDocument.create(URI_OF_PROBE, 'epl', 0, ''));
  }

  /** Gives no symbols for a file with errors, parts of which may go unchecked. */
  async open(document: TextDocument): Promise<DocumentSymbol[]> {
    const textDocument = { uri: document.uri, languageId: 'epl', version: ++this.#version, text: document.getText() };
    const { diagnostics } = await this.#answerTo('textDocument/didOpen', { textDocument });
    if (diagnostics.some(({ severity }) => severity === DiagnosticSeverity.Error)) return [];
    return this.#connection.sendRequest('textDocument/documentSymbol', { textDocument: { uri: document.uri } });
  }

  /** Gives the diagnostics of the edited file. */
  edit(uri: string, start: Position, removed: number, text: string): Promise<PublishDiagnosticsParams> {
    const range = { start, end: { ...start, character: start.character + removed } };
    const textDocument = { uri, version: ++this.#version };
    return this.#answerTo('textDocument/didChange', { textDocument, contentChanges: [{ range, text }] });
  }

  /** Waits for the diagnostics of every file: an untitled buffer is the last in the order of checking. */
  async settle(): Promise<void> {
    await this.edit(URI_OF_PROBE, { line: 0, character: 0 }, 0, ' ');
  }

  complete({ document: { uri }, position }: Site): Promise<unknown> {
    return this.#connection.sendRequest('textDocument/completion', { textDocument: { uri }, position });
  }

  async stop(): Promise<void> {
    this.#child.kill();
    await once(this.#child, 'close');
    this.#connection.dispose();
  }

  #answerTo(method: string, params: object): Promise<PublishDiagnosticsParams> {
    return new Promise((resolve, reject) => {
      this.#onDiagnostics = (answer) => answer.version === this.#version && resolve(answer);
      this.#connection.sendNotification(method, params).catch(reject);
    });
  }
}

async function millisecondsOf(work: () => unknown): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

async function medianOf(rounds: number, work: () => unknown): Promise<number> {
  const times: number[] = [];
  while (times.length < rounds) times.push(await millisecondsOf(work));
  return median(times);
}

/** Just within the opening brace of each symbol of this kind. */
function sitesIn(document: TextDocument, symbols: readonly DocumentSymbol[], kind: SymbolKind): Site[] {
  return symbols.flatMap((symbol) => {
    if (symbol.kind !== kind) return sitesIn(document, symbol.children ?? [], kind);
    const brace = document.getText().indexOf('{', document.offsetAt(symbol.selectionRange.end));
    const size = document.getText(symbol.range).length;
    return { document, position: document.positionAt(brace + 1), size, name: symbol.name };
  });
}

/** Types a mistake and takes it out again. For each site: the time until it is reported, and until all files are done. */
async function timeEdits(session: Session, sites: readonly Site[], mistake: string): Promise<[number[], number[]]> {
  const times = sites.map(() => ({ own: [] as number[], all: [] as number[] }));
  for (let round = 0; round <= EDIT_ROUNDS; round++) {
    for (const [index, { document, position }] of sites.entries()) {
      const startedAt = performance.now();
      const { diagnostics } = await session.edit(document.uri, position, 0, mistake);
      if (round > 0) times[index]!.own.push(performance.now() - startedAt);
      await session.settle();
      if (round > 0) times[index]!.all.push(performance.now() - startedAt);
      if (!diagnostics.some(({ range }) => range.start.line === position.line))
        throw new Error(`No error in ${document.uri}`);
      await session.edit(document.uri, position, mistake.length, '');
      await session.settle();
    }
  }
  return [times.map(({ own }) => median(own)), times.map(({ all }) => median(all))];
}

function sourcesIn(folder: string): Source[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.mon'))
    .sort()
    .map((path) => ({ name: join(folder, path), text: readFileSync(join(folder, path), 'utf8') }));
}

export async function editingBenchmark(): Promise<void> {
  const folder = resolve(
    process.env.WEIR_BENCH_PROJECT ?? fileURLToPath(new URL('../../home/monitors', import.meta.url)),
  );
  const sources = sourcesIn(folder);
  const engine = new Engine();
  await medianOf(WARM_UP_CHECKS, () => engine.check(sources));
  const warm = await medianOf(FULL_CHECKS, () => engine.check(sources));
  const command = await medianOf(ROUNDS, () =>
    spawnSync(process.execPath, [WEIR, 'check', folder], { stdio: 'ignore' }),
  );
  const lines = sources.reduce((count, { text }) => count + text.split('\n').length, 0);
  const show = (name: string, time: number): void =>
    printRow(name.padEnd(40), time, (time / command).toFixed(3), (time / warm).toFixed(3));
  const showSpread = (name: string, times: number[]): void => {
    show(`${name}, median`, median(times));
    show(`${name}, worst`, Math.max(...times));
  };
  console.log(`\nediting ${relative('.', folder)}: ${sources.length} files, ${lines} lines`);
  printRow(''.padEnd(40), 'ms', '/ weir check', '/ warm check');
  show('weir check', command);
  show('warm check, in process', warm);

  const session = new Session();
  try {
    show('server start, all diagnostics', await millisecondsOf(() => session.start(folder)));
    const [bodies, types]: [Site[], Site[]] = [[], []];
    for (const { name, text } of sources) {
      const document = TextDocument.create(pathToFileURL(name).href, 'epl', 0, text);
      const symbols = await session.open(document);
      bodies.push(...sitesIn(document, symbols, SymbolKind.Method).slice(-1));
      types.push(...sitesIn(document, symbols, SymbolKind.Struct));
    }
    const topBy = (measure: (site: Site) => number): Site[] =>
      types.toSorted((a, b) => measure(b) - measure(a)).slice(0, EDITED_TYPES);
    const words = sources.map(({ text }) => new Set(text.match(/\w+/g)));
    const usersOf = ({ name }: Site): number => words.filter((all) => all.has(name)).length;
    const edited = [...new Set([...topBy(({ size }) => size), ...topBy(usersOf)])];
    showSpread('edit in a body', (await timeEdits(session, bodies, ' print 1; '))[0]);
    for (const [name, mistake] of Object.entries(TYPE_EDITS)) {
      const [own, all] = await timeEdits(session, edited, mistake);
      showSpread(`${name}, its file`, own);
      showSpread(`${name}, all files`, all);
    }
    const completions: number[] = [];
    for (const site of bodies) completions.push(await medianOf(EDIT_ROUNDS, () => session.complete(site)));
    showSpread('completion', completions);
  } finally {
    await session.stop();
  }
}
