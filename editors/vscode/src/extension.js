// Starts `zenac lsp` and connects the editor to it.

import * as vscode from 'vscode';
import {LanguageClient} from 'vscode-languageclient/node';

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
export async function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand('zena.restartServer', restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration('zena.path')) await restart();
    }),
  );
  await restart();
}

export async function deactivate() {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

async function restart() {
  await deactivate();
  const command = vscode.workspace.getConfiguration('zena').get('path', 'zenac');
  const documentSelector = ['file', 'untitled'].map((scheme) => ({scheme, language: 'zena'}));
  client = new LanguageClient('zena', 'Zena', {command, args: ['lsp']}, {documentSelector});
  try {
    await client.start();
  } catch (error) {
    void vscode.window.showErrorMessage(
      `Could not start "${command} lsp" (${String(error)}). Install zenac, or set zena.path.`,
    );
  }
}
