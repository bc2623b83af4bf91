import assert from "node:assert/strict";
import * as vscode from "vscode";
import { listen } from "../../scripts/loopback/server";
import { test } from "./runner";

test("requests go through the editor's proxy", async (fixture) => {
  const seen: (string | undefined)[] = [];
  const proxy = await listen(async (request, response) => {
    seen.push(request.url);
    response.writeHead(407).end();
  });
  // The editor never uses a proxy for 127.0.0.1, so this is another spelling of it.
  const baseUrl = `${proxy.url.replace("127.0.0.1", "[::ffff:7f00:1]")}/behind`;
  const http = vscode.workspace.getConfiguration("http");
  try {
    await http.update("proxy", proxy.url, true);
    await fixture.set({ baseUrl });
    await fixture.open();
    assert.equal((await fixture.review()).halt?.cause, "endpoint");
    assert.match(seen.at(-1) ?? "", /^http:\/\/.*\/behind\/v1\/messages$/);
  } finally {
    await http.update("proxy", undefined, true);
    await proxy.close();
  }
});
