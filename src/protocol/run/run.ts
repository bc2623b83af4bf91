import * as z from "zod";
import { Claim, PartIndex, Rebuttal, Recheck, Reply, Round1Answer, Verification } from "./answers";
import { Again } from "../again/again";
import { Comparison } from "./comparison";
import { Gap } from "./gap";
import { KIND_IDS } from "./kinds";
import { Proof } from "./proof";
import { MODE_IDS, STEPS } from "../modes";
import { REVIEWERS, ROLES } from "../roles";
import { FindingSignature } from "../citations/signature";
import { Snapshot } from "../snapshot";
import { Usage } from "../usage";
import { FINDING_TYPES, SEVERITIES } from "../vocabulary";

export const RUN_VERSION = 3;

/** One fault, with every claim that reported it. */
const Finding = z.object({
  /** Counts from 1, and never changes. */
  id: z.int(),
  origin: z.enum(["r1", "r2", "r3", "verify", "edit"]),
  /** The best-cited comes first, and gives the finding its text and citation. */
  claims: z.tuple([Claim], Claim),
  type: z.enum(FINDING_TYPES).nullable(),
  severity: z.enum(SEVERITIES),
  /** The sanitised sentence that other models are shown. Empty when excluded, and in Two-pass. */
  description: z.string(),
  /** Why it was kept out of the digest. */
  exclusion: z.string().optional(),
  struck: z.boolean(),
  /** Most reviewers called it the same fault as the finding with this id, which now holds its claims too. */
  joinedTo: z.int().optional(),
  /** Review Again sets one of these when the verifier has checked the finding against an edit. */
  fixed: Recheck.optional(),
  stillOpen: Recheck.optional(),
  replies: z.array(Reply).optional(),
  proof: Proof.optional(),
});
export type Finding = z.infer<typeof Finding>;

const Digest = z.object({
  /** The round that answers it. */
  round: z.literal([2, 3]),
  /** Finding ids in shuffled order, struck ones included. */
  order: z.array(z.int()),
  splitPoints: z.array(z.string()),
  compiledAt: z.string(),
});
export type Digest = z.infer<typeof Digest>;

/** What merging and sanitising did, for the transparency log. */
const DigestLog = z.object({
  stripped: z.record(z.string(), z.int()),
  entries: z.array(
    z.object({
      kind: z.enum(["exclusion", "rewording", "truncation", "merge", "join"]),
      finding: z.int().optional(),
      reason: z.string(),
    }),
  ),
});
export type DigestLog = z.infer<typeof DigestLog>;

/** One role's work in one step. */
const Task = z.object({
  step: z.enum(STEPS),
  role: z.enum(ROLES),
  /** For the clerk, this numbers its batches of findings instead. */
  part: PartIndex,
  status: z.enum([
    "waiting",
    "thinking",
    "reading",
    "running",
    "writing",
    "retrying",
    "done",
    "timed-out",
    "failed",
  ]),
  /** The file being read, the command being run, the wait before a retry, or the cause of a failure. */
  detail: z.string(),
  at: z.string(),
});
export type Task = z.infer<typeof Task>;

/** Why a run is paused or has failed. */
const Halt = z.object({
  cause: z.enum([
    "approval",
    "max-cost",
    "interrupted",
    "quorum",
    "error",
    "key",
    "credit",
    "spend-cap",
    "model",
    "endpoint",
    "consent",
    "quota",
  ]),
  message: z.string(),
  /** Set when the cause is a model that this role has for itself. */
  seat: z.enum(ROLES).optional(),
});
export type Halt = z.infer<typeof Halt>;

/** The whole state of a run. It is stored as `run.json`, and every report and view is built from it. */
export const Run = z.object({
  version: z.literal(RUN_VERSION),
  /** The id and the slug are used as folder names, so they must match a safe pattern. */
  id: z.string().regex(/^[a-z0-9-]{1,60}$/),
  slug: z.string().regex(/^[a-z0-9-]{1,60}$/),
  /** Which of this slug's reviews it is. Set when it finishes. */
  number: z.int().optional(),
  /**
   * The earlier format version in which it was finished. It keeps that version's results. In both, Two-pass
   * counts a P2 only once it is verified. In version 1, severities are as raised, no remark is folded, and a
   * finding that the verifier tried to unblock is Contested.
   */
  finishedIn: z.literal([1, 2]).optional(),
  kind: z.enum(KIND_IDS),
  /** It finished with answers missing, and was resumed. */
  reopened: z.boolean().optional(),
  /** Set for Review Again, which starts with a finished review's findings and examines the edit since. */
  again: Again.optional(),
  /** The answers were scripted, not given by a live model. */
  replay: z.boolean(),
  seed: z.string(),
  startedAt: z.iso.datetime(),
  updatedAt: z.iso.datetime(),
  /** The running time, not counting pauses. */
  elapsedMs: z.number(),

  mode: z.enum(MODE_IDS),
  reviewers: z.array(z.enum(REVIEWERS)),
  model: z.string(),
  /**
   * Where its requests went. It is compared but never connected to, because a stored run may come from an
   * untrusted repository.
   */
  endpoint: z.string().optional(),
  provider: z.string().optional(),
  /** The roles that do not use `model`. */
  seats: z
    .partialRecord(
      z.enum(ROLES),
      z.object({ provider: z.string(), endpoint: z.string().optional(), model: z.string() }),
    )
    .optional(),
  criteria: z.string(),
  reviewDigest: z.boolean(),
  verify: z.boolean(),
  snapshot: Snapshot,

  status: z.enum(["new", "running", "paused", "finished", "failed", "cancelled"]),
  halt: Halt.optional(),
  step: z.enum(STEPS),
  tasks: z.array(Task),
  usage: Usage,
  /** In USD. Null when the price of any request was unknown. */
  cost: z.number().nullable(),
  /** When `cost` is null, the cost of the requests whose price was known. The cost limit applies to it. */
  knownCost: z.number().optional(),
  /** Warnings that only the engine can know of, such as a failure to save. */
  notices: z.array(z.string()),
  /** The gaps that cannot be worked out from the answers. `gapsOf` gives all. */
  gaps: z.array(Gap).optional(),
  /** The reviewed files whose text came from an editor, and was not on disk. */
  unsaved: z.array(z.string()).optional(),
  /** The work had changed when the run was resumed or continued. */
  outdated: z.boolean().optional(),

  reviews: z.array(Round1Answer),
  findings: z.array(Finding),
  digests: z.array(Digest),
  log: DigestLog,
  rebuttals: z.array(Rebuttal),
  verification: Verification.optional(),
  /** How its findings compare with those that were dismissed or withdrawn in other reviews. */
  comparisons: z.array(Comparison).optional(),
  /** The open findings of this slug's last review. */
  previous: z.object({ number: z.int(), findings: z.array(FindingSignature) }).optional(),
});
export type Run = z.infer<typeof Run>;
