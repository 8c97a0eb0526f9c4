import { DiagnosticSeverity, type Diagnostic, type PublishDiagnosticsParams } from 'vscode-languageserver';
import type { Problem } from '../../component/problem.js';
import type { Diagnostic as Finding } from '../../language/diagnostics/diagnostic.js';
import { MESSAGES } from '../../language/diagnostics/messages.js';
import type { ProgramFile } from '../../language/editing/program-file.js';
import type { Workspace } from './workspace.js';

/** After checking for this long, the server reads its input again. */
const SLICE_MS = 10;
const SEVERITIES = { error: DiagnosticSeverity.Error, warning: DiagnosticSeverity.Warning } as const;
const PLUGIN_NOT_RUN = {
  severity: DiagnosticSeverity.Hint,
  source: 'weir',
  message: "calls of this plug-in are not checked\nhelp: if you trust its code, start 'weir lsp' with --plugins",
} as const;

export interface DiagnosticsOutlet {
  /** Settles when the message is written. */
  publish(params: PublishDiagnosticsParams): Promise<void>;
  /** The set of files was renewed. */
  layoutChanged(): void;
  fail(error: unknown): void;
}

/** Checks what has changed, a slice at a time, and tells the editor of each file whose diagnostics are different. */
export class DiagnosticsPublisher {
  /** What the editor was last told of a file, and what that was made from. */
  readonly #told = new Map<
    string,
    { readonly basis: readonly unknown[]; readonly uri: string; readonly json: string }
  >();
  #problems = new Map<string, Problem[]>();
  #layoutRevision = 0;
  #isScheduled = false;
  #lastWrite: Promise<void> = Promise.resolve();

  constructor(
    private readonly workspace: Workspace,
    private readonly outlet: DiagnosticsOutlet,
  ) {}

  schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      try {
        this.#work();
      } catch (error) {
        this.outlet.fail(error);
      }
    });
  }

  #work(): void {
    const { workspace } = this;
    const { program } = workspace;
    workspace.refresh();
    if (this.#layoutRevision !== workspace.layoutRevision) this.#publishLayout();
    const deadline = performance.now() + SLICE_MS;
    let file = program.checkNext();
    for (; file; file = program.checkNext()) {
      // The file that is being typed in does not wait for those that depend on it.
      const buffer = workspace.bufferOf(file.name);
      if (performance.now() >= deadline || (buffer && this.#told.get(file.name)?.basis[1] !== buffer)) break;
    }
    for (const other of program.order) if (program.isSettled(other)) this.#publishFile(other);
    // The protocol's library writes in a later turn of the event loop, which the next slice would hold up.
    if (file) void this.#lastWrite.then(() => this.schedule());
  }

  /** Covers the files that are not EPL, and those that have gone. */
  #publishLayout(): void {
    const { workspace } = this;
    this.#layoutRevision = workspace.layoutRevision;
    this.outlet.layoutChanged();
    this.#problems = new Map();
    for (const problem of workspace.problems)
      this.#problems.set(problem.file, [...(this.#problems.get(problem.file) ?? []), problem]);
    for (const name of new Set([...this.#told.keys(), ...this.#problems.keys()])) {
      if (workspace.program.file(name)) continue;
      const diagnostics = (this.#problems.get(name) ?? []).map((problem) => this.#fromProblem(problem));
      this.#tell(name, this.#told.get(name)?.uri ?? workspace.uriOf(name), [], diagnostics);
      if (diagnostics.length === 0) this.#told.delete(name);
    }
  }

  #publishFile(file: ProgramFile): void {
    const { workspace } = this;
    const { name } = file;
    const buffer = workspace.bufferOf(name);
    const problems = workspace.readingProblemsOf(name);
    const pluginDoubt = workspace.pluginDoubtOf(file);
    const basis = [file.diagnostics, buffer, problems[0], pluginDoubt];
    const told = this.#told.get(name);
    if (told && basis.every((part, index) => part === told.basis[index])) return;
    const diagnostics = [
      ...problems.map((problem) => this.#fromProblem(problem, file)),
      ...file.diagnostics.flatMap((finding) => {
        const diagnostic = this.#fromFinding(finding, file);
        if (!pluginDoubt || finding.code !== MESSAGES.unknownPlugin.code) return diagnostic;
        return pluginDoubt === 'notRun' ? { range: diagnostic.range, ...PLUGIN_NOT_RUN } : [];
      }),
    ];
    this.#tell(
      name,
      workspace.uriOf(name),
      basis,
      diagnostics,
      buffer === told?.basis[1] ? undefined : buffer?.version,
    );
  }

  /** A new version of a buffer is answered even if nothing is different. */
  #tell(name: string, uri: string, basis: unknown[], diagnostics: Diagnostic[], newVersion?: number): void {
    let told = this.#told.get(name);
    if (told && told.uri !== uri) {
      if (told.json !== '[]') void this.outlet.publish({ uri: told.uri, diagnostics: [] });
      told = undefined;
    }
    const json = JSON.stringify(diagnostics);
    this.#told.set(name, { basis, uri, json });
    if (newVersion === undefined && json === (told?.json ?? '[]')) return;
    this.#lastWrite = this.outlet.publish({ uri, version: this.workspace.bufferOf(name)?.version, diagnostics });
  }

  #fromFinding(finding: Finding, file: ProgramFile): Diagnostic {
    const { workspace } = this;
    const { severity, code, message, suggestion, help, note } = finding;
    const advice = [suggestion && `did you mean '${suggestion}'?`, help].flatMap((text) =>
      text ? `help: ${text}` : [],
    );
    const noted = note && workspace.program.file(note.file);
    return {
      range: workspace.positionsIn(file).rangeBetween(finding, finding.end),
      severity: SEVERITIES[severity],
      code,
      source: 'weir',
      message: [message, ...advice].join('\n'),
      relatedInformation: noted && [
        {
          location: {
            uri: workspace.uriOf(noted.name),
            range: workspace.positionsIn(noted).rangeBetween(note, note.end),
          },
          message: note.message,
        },
      ],
    };
  }

  #fromProblem({ severity, line = 1, column = 1, message }: Problem, file?: ProgramFile): Diagnostic {
    const start = { line: line - 1, character: column - 1 };
    const range = file && this.workspace.positionsIn(file).rangeBetween({ line, column }, { line, column: column + 1 });
    return { range: range ?? { start, end: start }, severity: SEVERITIES[severity], source: 'weir', message };
  }
}
