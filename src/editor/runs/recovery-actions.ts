import type { Run } from "../../protocol/run/run";
import { openSetting, SELECT_MODEL, SHOW_LOG, type NotificationAction } from "../ui/notify";

/** The buttons for a run that has stopped. The most useful comes first. */
export function recoveryActions({ id, halt }: Run): NotificationAction[] {
  const resume: NotificationAction = ["Resume", "miroprism.resumeRun", { runId: id }];
  if (halt?.seat && halt.cause !== "key") return [openSetting("seats"), resume];
  switch (halt?.cause) {
    case "key":
      return [["Set API Key", "miroprism.setApiKey", id], SELECT_MODEL, resume];
    case "model":
    case "quota":
      return [SELECT_MODEL, resume];
    case "credit":
    case "spend-cap":
    case "consent":
      return [resume, SELECT_MODEL];
    case "endpoint":
      return [openSetting("baseUrl"), resume];
    case "max-cost":
      return [resume, openSetting("maxCost")];
    case "quorum":
    case "error":
      return [resume, SHOW_LOG];
    default:
      return [resume];
  }
}
