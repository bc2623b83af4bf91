import * as vscode from "vscode";

export const VIEW_TYPE = "miroprism.panel";

/** The page is empty until its script draws it, and may load nothing but what is in `assets`. */
export function pageHtml(webview: vscode.Webview, assets: vscode.Uri): string {
  const url = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = crypto.randomUUID();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource}`,
    `font-src ${webview.cspSource}`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>MiroPRISM</title>
<link rel="stylesheet" href="${url("main.css")}">
</head>
<body><main></main><script nonce="${nonce}" src="${url("main.js")}"></script></body>
</html>`;
}
