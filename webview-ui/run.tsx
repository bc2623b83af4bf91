import type { VNode } from "preact";
import type { RunView } from "../src/editor/panel/messages";
import { Digest } from "./digest";
import { Notice, RunId } from "./parts";
import { Progress } from "./progress";
import { Report } from "./report/report";

export function Run({ view }: { view: RunView }): VNode {
  const { runId, title, facts, replayNotice, warnings, notes, body } = view;
  const notices = [
    ...warnings.map((warning) => (
      <Notice key={warning} icon="warning">
        {warning}
      </Notice>
    )),
    ...notes.map((note) => (
      <Notice key={note} icon="info">
        {note}
      </Notice>
    )),
  ];
  return (
    <RunId.Provider value={runId}>
      <header>
        <h1>{title}</h1>
        <p class="quiet">{facts}</p>
      </header>
      {replayNotice && <Notice icon="history">{replayNotice}</Notice>}
      {body.kind !== "report" && notices}
      {body.kind === "progress" && <Progress view={body} />}
      {body.kind === "digest" && <Digest view={body} />}
      {body.kind === "report" && <Report view={body} notices={notices} />}
    </RunId.Provider>
  );
}
