import * as vscode from "vscode";
import { inert } from "../notify";
import { actionsOnFinding, idsOf, type Mark } from "./mark";
import type { Marks } from "./marks";

const { QuickFix } = vscode.CodeActionKind;

/** The light bulb on a finding's text. */
export function offerCodeActions(marks: Marks): vscode.Disposable {
  const provider: vscode.CodeActionProvider = {
    provideCodeActions: ({ uri }, { start, end }) =>
      marks.all
        .filter(
          ({ location, place }) => place.state !== "fixed" && location.uri.toString() === uri.toString(),
        )
        .filter(({ location: { range } }) => range.start.line <= end.line && start.line <= range.end.line)
        .flatMap(actionsFor),
  };
  return vscode.languages.registerCodeActionsProvider("*", provider, { providedCodeActionKinds: [QuickFix] });
}

function actionsFor({ review, finding, place }: Mark): vscode.CodeAction[] {
  const action = (verb: string, command: string): vscode.CodeAction => {
    const title = `${verb}: ${inert(finding.title)}`;
    const made = new vscode.CodeAction(title, QuickFix);
    made.command = { title, command: `miroprism.${command}`, arguments: [idsOf({ review, finding })] };
    return made;
  };
  return [
    ...(actionsOnFinding(finding, place).includes("fixable") ? [action("Apply Fix", "applyFix")] : []),
    action("Show the Debate", "goToFinding"),
    action("Copy as Prompt", "copyAsPrompt"),
    action("Dismiss", "dismissFinding"),
  ];
}
