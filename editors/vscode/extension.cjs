const { workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

let client;

exports.activate = () => {
  const [command, ...args] = workspace.getConfiguration('weir').get('serverCommand');
  const documentSelector = ['file', 'untitled'].map((scheme) => ({ scheme, language: 'epl' }));
  client = new LanguageClient('weir', 'Weir', { command, args }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
