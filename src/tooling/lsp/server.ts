import { resolve } from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createConnection,
  DidChangeWatchedFilesNotification,
  TextDocuments,
  TextDocumentSyncKind,
  WatchKind,
  type ClientCapabilities,
  type Connection,
  type InitializeParams,
  type InitializeResult,
} from 'vscode-languageserver/node';
import { WEIR_VERSION } from '../../component/version.js';
import { DiagnosticsPublisher } from './diagnostics.js';
import { answerRequests } from './requests.js';
import { WATCHED_GLOBS, Watcher } from './watcher.js';
import { pathOfUri, Workspace, type WorkspaceOptions } from './workspace.js';

/** `weir lsp`. The protocol's library ends the process when the editor says so, or goes away. */
export function serve(options: WorkspaceOptions): void {
  const connection = createConnection(process.stdin, process.stdout);
  const server = new Server(connection, options);
  connection.onInitialize((params) => server.initialize(params));
  connection.onInitialized(() => server.start());
  connection.listen();
}

const pathsOf = (places: readonly { uri: string }[]): string[] =>
  places.flatMap(({ uri }) => pathOfUri(uri) ?? []).map((path) => resolve(path));

class Server {
  readonly #workspace: Workspace;
  readonly #publisher: DiagnosticsPublisher;
  readonly #watcher: Watcher;
  #client: ClientCapabilities = {};
  #folders: string[] = [];
  #isWatchedByEditor = false;

  constructor(
    private readonly connection: Connection,
    options: WorkspaceOptions,
  ) {
    const fail = (error: unknown): void =>
      connection.console.error(`a fault in Weir itself: ${(error as Error).stack}`);
    const workspace = (this.#workspace = new Workspace(options, () => this.#publisher.schedule()));
    this.#watcher = new Watcher(workspace, (error) =>
      connection.console.warn(`cannot watch for changes: ${String(error)}`),
    );
    this.#publisher = new DiagnosticsPublisher(workspace, {
      publish: (params) => connection.sendDiagnostics(params).catch(() => undefined),
      layoutChanged: () => this.#watch(),
      fail,
    });

    const documents = new TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) =>
      workspace.setBuffer({ uri: document.uri, version: document.version, text: document.getText() }),
    );
    documents.onDidClose(({ document }) => workspace.closeBuffer(document.uri));
    documents.listen(connection);
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const path of pathsOf(changes)) workspace.fileChanged(path);
    });
  }

  initialize({ capabilities, workspaceFolders, rootUri }: InitializeParams): InitializeResult {
    this.#client = capabilities;
    this.#folders = pathsOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []));
    return {
      serverInfo: { name: 'weir', version: WEIR_VERSION },
      capabilities: {
        ...answerRequests(this.connection, this.#workspace, capabilities),
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  }

  start(): void {
    const workspace = this.#workspace;
    const abilities = this.#client.workspace;
    workspace.folders = this.#folders;
    if (abilities?.workspaceFolders) {
      this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const gone = pathsOf(removed);
        workspace.folders = [...workspace.folders.filter((folder) => !gone.includes(folder)), ...pathsOf(added)];
      });
    }
    this.#isWatchedByEditor = abilities?.didChangeWatchedFiles?.dynamicRegistration ?? false;
    if (!this.#isWatchedByEditor) return;
    // The last is for folders, whose names can be anything.
    const watchers = [
      ...WATCHED_GLOBS.map((globPattern) => ({ globPattern })),
      { globPattern: '**/*', kind: WatchKind.Create | WatchKind.Delete },
    ];
    this.connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {
      this.#isWatchedByEditor = false;
      this.#watch();
    });
  }

  #watch(): void {
    const { folders, outlyingFiles } = this.#workspace;
    this.#watcher.watch([...(this.#isWatchedByEditor ? [] : folders), ...outlyingFiles]);
  }
}
