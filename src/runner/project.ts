import type { OutputFolder } from "../store/folder";
import type { Workspace } from "../workspace/workspace";

/** What a review reads, and where it is stored. */
export interface Project {
  workspace: Workspace;
  folder: OutputFolder;
}
