// CI checks out a commit and no branch. These variables name the branches, in GitHub Actions, GitLab CI, Bitbucket
// Pipelines and Jenkins.

export const SOURCES = [
  ...["GITHUB_HEAD_REF", "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME", "CHANGE_BRANCH"],
  ...["GITHUB_REF_NAME", "CI_COMMIT_BRANCH", "BITBUCKET_BRANCH", "BRANCH_NAME"],
];

export const TARGETS = [
  ...["GITHUB_BASE_REF", "CI_MERGE_REQUEST_DIFF_BASE_SHA"],
  ...["BITBUCKET_PR_DESTINATION_BRANCH", "CHANGE_TARGET"],
];

/** The branch that this CI job runs for. */
export function jobBranch(): string | undefined {
  return firstSet(SOURCES);
}

/** What this CI job's pull request is to be merged into. GitLab gives a commit, since it may not fetch the branch. */
export function pullRequestBase(): string | undefined {
  return firstSet(TARGETS);
}

function firstSet(names: readonly string[]): string | undefined {
  return names.map((name) => process.env[name]).find(Boolean);
}
