import * as vscode from "vscode";
import * as z from "zod";
import type { Locator } from "../findings/locator";
import { revealCited } from "../findings/reveal";
import type { ReviewLocations } from "../locations/locations";
import { shortTitle } from "../runs/run-status";
import { reportError } from "../ui/errors";

import { recoveryActions } from "../runs/recovery-actions";
import type { OpenRun } from "../runs/open-run";

import { PanelRequest, Topic, type PanelView } from "./messages";
import { metricsView } from "./metrics-view";
import { pageHtml, VIEW_TYPE } from "./page";
import { runView, type RunViewState } from "./run-view";

interface PanelState extends RunViewState {
  locations: ReviewLocations;
  locator: Locator;
  log: vscode.LogOutputChannel;
}

const Saved = z.object({ topic: Topic });

/** The one webview, which shows a run or the metrics. */
export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private topic: Topic | undefined;
  /** The webview's own `visible` changes only some time after it is revealed. */
  private isVisible = false;
  private drawings = 0;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly state: PanelState,
  ) {
    this.subscriptions = vscode.Disposable.from(
      ...[state.runs, state.strikes, state.tracker].map((source) => source.onDidChange(() => this.draw())),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel, saved) => {
          this.restore(panel, saved);
          return Promise.resolve();
        },
      }),
    );
  }

  open(topic: Topic, preserveFocus = false): void {
    if (this.panel) {
      this.topic = topic;
      this.isVisible = true;
      const wouldCoverText = this.panel.viewColumn === vscode.window.activeTextEditor?.viewColumn;
      this.panel.reveal(wouldCoverText ? vscode.ViewColumn.Beside : undefined, preserveFocus);
      void this.draw();
      return;
    }
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus };
    this.adopt(
      vscode.window.createWebviewPanel(VIEW_TYPE, "MiroPRISM", place, { enableFindWidget: true }),
      topic,
    );
  }

  /** Takes over the webview that an earlier window left, unless another has been opened since. */
  private restore(panel: vscode.WebviewPanel, state: unknown): void {
    if (this.panel) panel.dispose();
    else this.adopt(panel, Saved.safeParse(state).data?.topic);
  }

  isShowing(runId: string): boolean {
    return (
      this.panel !== undefined && this.isVisible && this.topic?.kind === "run" && this.topic.runId === runId
    );
  }

  /** The webview itself stays, for the next window to restore. */
  dispose(): void {
    this.subscriptions.dispose();
  }

  private adopt(panel: vscode.WebviewPanel, topic: Topic | undefined): void {
    const assets = vscode.Uri.joinPath(this.extensionUri, "dist", "panel");
    this.panel = panel;
    this.topic = topic;
    this.isVisible = panel.visible;
    panel.onDidChangeViewState(() => (this.isVisible = panel.visible));
    panel.iconPath = vscode.Uri.joinPath(this.extensionUri, "media", "icon.png");
    panel.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
    panel.webview.html = pageHtml(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message) => {
      const request = PanelRequest.safeParse(message).data;
      if (request) this.handle(request).catch((error: unknown) => reportError(error, this.state.log));
    });
    panel.onDidDispose(() => (this.panel = undefined));
  }

  /** A page that is hidden or still loading misses this, and asks again when it is ready. */
  private async draw(): Promise<void> {
    const { topic } = this;
    if (!this.panel) return;
    if (topic?.kind === "metrics") {
      this.post(topic, await metricsView(this.state.locations), "Metrics");
      return;
    }

    const openRun = this.state.runs.get(topic?.runId);
    const drawing = ++this.drawings;
    const view: PanelView = openRun ? await runView(openRun, this.state) : { kind: "gone" };
    // A view that had to load the prices must not replace a later one.
    if (drawing === this.drawings) this.post(topic, view, openRun && shortTitle(openRun.run.snapshot));
  }

  private post(topic: Topic | undefined, view: PanelView, name?: string): void {
    if (!this.panel || topic !== this.topic) return;
    this.panel.title = name ? `MiroPRISM: ${name}` : "MiroPRISM";
    void this.panel.webview.postMessage(view);
  }

  private async handle(request: PanelRequest): Promise<unknown> {
    if (request.type === "ready") return this.draw();
    const openRun = this.state.runs.get(request.runId);
    if (!openRun) return undefined;
    switch (request.type) {
      case "strike":
        return this.state.strikes.set(openRun, request.struck);
      case "command":
        return vscode.commands.executeCommand(`miroprism.${request.command}`, request);
      case "recover": {
        const [, command, ...args] = recoveryActions(openRun.run)[request.index] ?? [];
        return command && vscode.commands.executeCommand(command, ...args);
      }
      case "cite":
        return revealCited(await this.locateCited(openRun, request));
      case "open":
        return revealCited(await this.state.locator.locateLine(openRun, request.path, request.line));
    }
  }

  private async locateCited(
    openRun: OpenRun,
    { findingId, role, place }: Extract<PanelRequest, { type: "cite" }>,
  ): Promise<vscode.Location | undefined> {
    const finding = openRun.synthesis.findings.find(({ id }) => id === findingId);
    const response =
      role === "verifier"
        ? (finding?.ruling ?? finding?.unverifiable)
        : finding?.responses.find(({ reviewer }) => reviewer === role);
    const citation = place === undefined ? (role ? response : finding)?.citation : finding?.locations[place];
    return citation && this.state.locator.locate(openRun, citation);
  }
}
