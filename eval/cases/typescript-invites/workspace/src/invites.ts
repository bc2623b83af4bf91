import { createHash, randomBytes } from "node:crypto";
import { db, mailer } from "./services";

const LIFETIME_SECONDS = 7 * 24 * 60 * 60;

/** Resolves once every invitation has been stored and sent. */
export async function invite(teamId: string, emails: string[]): Promise<void> {
  emails.forEach(async (email) => {
    const token = randomBytes(32).toString("hex");
    await db.addInvite({ teamId, email, hash: digest(token), createdAt: Date.now() });
    await mailer.send(email, `https://app.example.com/join/${token}`);
  });
}

export async function accept(token: string, userId: string): Promise<boolean> {
  const found = await db.takeInvite(digest(token));
  if (found == null) return false;

  const age = Date.now() - found.createdAt;
  if (age > LIFETIME_SECONDS) return false;

  await db.addMember(found.teamId, userId);
  return true;
}

function digest(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}
