// Starts `stordsl lsp`, and starts it anew when the setting that names the program changes.

const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const IN_VENV = process.platform === "win32" ? ".venv/Scripts/stordsl.exe" : ".venv/bin/stordsl";

let client;

function program() {
  const chosen = vscode.workspace.getConfiguration("stordsl").get("path");
  const folders = (vscode.workspace.isTrusted && vscode.workspace.workspaceFolders) || [];
  const installed = folders.map((folder) => path.join(folder.uri.fsPath, IN_VENV));
  return chosen || installed.find((file) => fs.existsSync(file)) || "stordsl";
}

async function start() {
  await deactivate();
  const command = program();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "stor" }));
  client = new LanguageClient("stordsl", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showWarningMessage(
      `'${command} lsp' did not start. Install stordsl with its extra 'lsp', ` +
        "and name the program in the setting stordsl.path.",
    );
  }
}

async function activate(context) {
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((x) => x.affectsConfiguration("stordsl") && start()),
    vscode.workspace.onDidGrantWorkspaceTrust(start),
  );
  await start();
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
