export interface Invite {
  teamId: string;
  email: string;
  hash: string;
  createdAt: number;
}

export declare const db: {
  addInvite(invite: Invite): Promise<void>;
  /** Deletes the invitation and returns it, atomically. Whoever holds the link may join. */
  takeInvite(hash: string): Promise<Invite | null>;
  addMember(teamId: string, userId: string): Promise<void>;
};

export declare const mailer: { send(to: string, link: string): Promise<void> };
