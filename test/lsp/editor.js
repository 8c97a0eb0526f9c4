// An editor for the tests: the protocol's own client library, talking to the built `weir lsp` over its standard streams.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { createProtocolConnection } from 'vscode-languageserver-protocol/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { folderWith, WEIR } from '../support/cli.js';

/** Only there to end a wait that would last for ever. */
const TIMEOUT_MS = 60_000;
/** Marks the place of the cursor in a text. */
export const CURSOR = '¦';

const CAPABILITIES = {
  workspace: { workspaceFolders: true, didChangeWatchedFiles: { dynamicRegistration: true } },
  textDocument: { rename: { prepareSupport: true }, documentSymbol: { hierarchicalDocumentSymbolSupport: true } },
};

/** Files are named by their paths from `root`, and other buffers by their URIs. */
export class Editor {
  diagnostics = new Map();
  /** The names of the files for which diagnostics came, in order. */
  published = [];
  faults = [];
  stderr = '';
  #documents = new Map();
  #versions = new Map();
  #news = new EventEmitter();

  /** Starts a server on a new folder that holds `files`. It ends with `scope`. */
  static async start(scope, files, { folders = ['.'], capabilities = CAPABILITIES, args = [] } = {}) {
    const editor = new Editor(typeof files === 'string' ? files : folderWith(files), args);
    scope.after(() => editor.child.kill());
    const workspaceFolders = folders.map((name) => editor.folder(name));
    const params = { processId: process.pid, rootUri: null, workspaceFolders, capabilities };
    editor.server = await editor.connection.sendRequest('initialize', params);
    await editor.connection.sendNotification('initialized', {});
    return editor;
  }

  constructor(root, args) {
    this.root = root;
    this.child = spawn(process.execPath, [WEIR, 'lsp', '--stdio', ...args]);
    this.child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.connection = createProtocolConnection(this.child.stdout, this.child.stdin);
    this.child.on('close', () => this.connection.dispose());
    this.connection.onRequest('client/registerCapability', () => null);
    this.connection.onNotification('window/logMessage', ({ message }) => this.faults.push(message));
    this.connection.onNotification('textDocument/publishDiagnostics', ({ uri, version, diagnostics }) => {
      this.diagnostics.set(this.nameOf(uri), diagnostics);
      this.#versions.set(this.nameOf(uri), version);
      this.published.push(this.nameOf(uri));
      this.#news.emit('diagnostics');
    });
    this.connection.listen();
  }

  uriOf = (name) => (/^\w+:/.test(name) ? name : pathToFileURL(join(this.root, name)).href);
  nameOf = (uri) => (uri.startsWith('file:') ? relative(this.root, fileURLToPath(uri)) : uri);
  folder = (name) => ({ name, uri: this.uriOf(name) });

  document(name) {
    return (
      this.#documents.get(name) ?? TextDocument.create(name, 'epl', 0, readFileSync(join(this.root, name), 'utf8'))
    );
  }

  /** Gives a buffer this text, opening it if need be. Returns the place of the cursor in it, as requests take it. */
  type(name, marked = this.document(name).getText()) {
    const text = marked.replace(CURSOR, '');
    if (this.#documents.has(name)) {
      this.change(name, { text });
    } else {
      this.#documents.set(name, TextDocument.create(name, 'epl', 1, text));
      this.#versions.delete(name);
      this.notify('textDocument/didOpen', {
        textDocument: { uri: this.uriOf(name), languageId: 'epl', version: 1, text },
      });
    }
    return this.#place(name, marked.indexOf(CURSOR));
  }

  change(name, ...contentChanges) {
    const version = this.document(name).version + 1;
    TextDocument.update(this.document(name), contentChanges, version);
    this.notify('textDocument/didChange', { textDocument: { uri: this.uriOf(name), version }, contentChanges });
  }

  close(name) {
    this.#documents.delete(name);
    this.notify('textDocument/didClose', { textDocument: { uri: this.uriOf(name) } });
  }

  /** The place of the cursor in `excerpt`, which the file holds. */
  at(name, excerpt) {
    const start = this.document(name).getText().indexOf(excerpt.replace(CURSOR, ''));
    assert.notEqual(start, -1, `${name} lacks ${excerpt}`);
    return this.#place(name, start + excerpt.indexOf(CURSOR));
  }

  #place(name, offset) {
    return { textDocument: { uri: this.uriOf(name) }, position: this.document(name).positionAt(offset) };
  }

  /** Changes the disk; undefined deletes. */
  write(name, content) {
    const path = join(this.root, name);
    if (content === undefined) return rmSync(path, { recursive: true });
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }

  /** The same, and tells the server as an editor that watches files does. */
  save(name, content) {
    this.write(name, content);
    this.notify('workspace/didChangeWatchedFiles', {
      changes: [{ uri: this.uriOf(name), type: content === undefined ? 3 : 2 }],
    });
  }

  notify(method, params) {
    void this.connection.sendNotification(method, params);
  }

  ask(method, params) {
    return this.connection.sendRequest(method.includes('/') ? method : `textDocument/${method}`, params);
  }

  async labels(place) {
    return (await this.ask('completion', place)).map(({ label }) => label);
  }

  /** A location as `file:line text`. */
  show = ({ uri, range }) =>
    `${this.nameOf(uri)}:${range.start.line + 1} ${this.document(this.nameOf(uri)).getText(range)}`;

  async references(place, includeDeclaration = true) {
    return (await this.ask('references', { ...place, context: { includeDeclaration } })).map(this.show).sort();
  }

  /** The new texts of the files that a rename changes. */
  async renamed(place, newName) {
    const { changes } = await this.ask('rename', { ...place, newName });
    return Object.fromEntries(
      Object.entries(changes).map(([uri, edits]) => [
        this.nameOf(uri),
        TextDocument.applyEdits(this.document(this.nameOf(uri)), edits),
      ]),
    );
  }

  /** The diagnostics of a buffer as it is now. */
  async diagnosticsOf(name) {
    await this.#until(() => this.#versions.get(name) === this.document(name).version);
    assert.equal(this.#versions.get(name), this.document(name).version);
    return this.diagnostics.get(name);
  }

  /** Waits until the diagnostics of all files are these, each given as `file:line code`. */
  async expect(
    expected,
    show = (name, { range, code, message }) => `${name}:${range.start.line + 1} ${code ?? message}`,
  ) {
    const shown = () => [...this.diagnostics].flatMap(([name, all]) => all.map((one) => show(name, one))).sort();
    await this.#until(() => isDeepStrictEqual(shown(), expected.toSorted()));
    assert.deepEqual(shown(), expected.toSorted());
    assert.deepEqual(this.faults, []);
  }

  async #until(holds) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    while (!holds() && !signal.aborted) await once(this.#news, 'diagnostics', { signal }).catch(() => undefined);
  }
}
