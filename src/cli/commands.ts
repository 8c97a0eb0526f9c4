import type { Command } from 'commander';

/** The module of one subcommand. */
export interface CommandModule {
  /** Adds the arguments, options and action. */
  readonly define: (command: Command) => void;
  /** Respells what the parser cannot take as it stands, such as the vendor's `-sp` and `-Xclock`. */
  readonly respell?: (args: readonly string[]) => string[];
}

export interface CommandEntry {
  readonly name: string;
  readonly description: string;
  readonly load: () => Promise<CommandModule>;
}

/** Only the one that is called gets loaded. */
export const COMMANDS: readonly CommandEntry[] = [
  {
    name: 'run',
    description: 'compile an application and run it on a simulated clock',
    load: () => import('./commands/run.js'),
  },
  {
    name: 'check',
    description: 'report errors and warnings without running anything',
    load: () => import('./commands/check.js'),
  },
  {
    name: 'test',
    description: 'run test cases on a simulated clock and compare their output',
    load: () => import('./commands/test.js'),
  },
  {
    name: 'correlator',
    description: 'start the server that runs EPL',
    load: () => import('./commands/correlator.js'),
  },
  {
    name: 'replay',
    description: "run a correlator's input log again, to the same output",
    load: () => import('./commands/replay.js'),
  },
  {
    name: 'deploy',
    description: "list, pack or inject a project's files in the order in which they load",
    load: () => import('./commands/deploy.js'),
  },
  {
    name: 'doc',
    description: 'write the API documentation of EPL files as a static site',
    load: () => import('./commands/doc.js'),
  },
  {
    name: 'project',
    description: 'create a project, and list, add or remove its bundles',
    load: () => import('./commands/project.js'),
  },
  {
    name: 'env',
    description: "print the shell commands that set up APAMA_HOME and the vendor's tool names",
    load: () => import('./commands/env.js'),
  },
  {
    name: 'lsp',
    description: 'serve an editor as the language server for EPL',
    load: () => import('./commands/lsp.js'),
  },
  {
    name: 'inject',
    description: 'load EPL files into a running correlator',
    load: () => import('./commands/inject.js'),
  },
  {
    name: 'send',
    description: 'send event files to a correlator',
    load: () => import('./commands/send.js'),
  },
  {
    name: 'receive',
    description: 'write out the events that a correlator sends',
    load: () => import('./commands/receive.js'),
  },
  {
    name: 'delete',
    description: 'remove monitors, event types and aggregates from a correlator',
    load: () => import('./commands/delete.js'),
  },
  {
    name: 'inspect',
    description: 'list what is loaded and running in a correlator',
    load: () => import('./commands/inspect.js'),
  },
  {
    name: 'watch',
    description: "poll a correlator's status figures",
    load: () => import('./commands/watch.js'),
  },
  {
    name: 'connect',
    description: 'make one correlator receive what another sends',
    load: () => import('./commands/connect.js'),
  },
  {
    name: 'manage',
    description: 'query, adjust or shut down a server',
    load: () => import('./commands/manage.js'),
  },
  {
    name: 'iaf',
    description: 'start an adapter from an IAF configuration',
    load: () => import('./commands/iaf.js'),
  },
  {
    name: 'iaf-client',
    description: 'reload, suspend, resume or stop an adapter',
    load: () => import('./commands/iaf-client.js'),
  },
  {
    name: 'iaf-watch',
    description: "poll an adapter's status",
    load: () => import('./commands/iaf-watch.js'),
  },
  {
    name: 'iaf-manage',
    description: "the same as manage, with an adapter's port as the default",
    load: () => import('./commands/iaf-manage.js'),
  },
  {
    name: 'passman',
    description: 'add, change or delete a user of the HTTP server',
    load: () => import('./commands/passman.js'),
  },
];
