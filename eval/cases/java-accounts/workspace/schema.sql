CREATE TABLE accounts (
  id bigint PRIMARY KEY,
  currency text NOT NULL,
  state text NOT NULL,
  cents bigint NOT NULL CHECK (cents >= 0)
);
