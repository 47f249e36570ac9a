// Starts `rillc lsp` for rill documents. The server watches the files on disk by itself.
const { window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const command = workspace.getConfiguration("rill").get("path");
  client = new LanguageClient("rill", "rill", { command, args: ["lsp"] }, { documentSelector: [{ language: "rill" }] });
  await client.start().catch(() => window.showErrorMessage(`Cannot start "${command} lsp". Install rillc, or set rill.path.`));
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
