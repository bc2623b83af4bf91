import { anyOf } from "./rules";

/** Verbs that give advice when they open a clause, and are seldom anything else there. */
export const ADVICE_VERB =
  anyOf(`add, adjust, adopt, align, allow, apply, avoid, await, bind, choose, clarify, combine, compute,
  consolidate, convert, create, declare, deduplicate, define, delete, derive, disable, eliminate, enable, enforce, ensure, expose,
  extend, extract, fix, follow, give, handle, implement, improve, include, initiali[sz]e, introduce, invoke, keep, let, make,
  mention, migrate, move, normali[sz]e, omit, parameteri[sz]e, prefer, preserve, prevent, propagate, protect, provide, put, reduce,
  refactor, reject, rely, remember, remove, rename, reorder, rephrase, replace, require, restore, restrict, rethrow, reuse, revert,
  reword, rewrite, saniti[sz]e, simplify, specify, standardi[sz]e, tighten, treat, try, unify, use, validate, verify, wrap, accept`);

/** Verbs that are also nouns. "Cache the result" is advice, and "Cache entries never expire" is not. */
export const VERB_OR_NOUN =
  anyOf(`assert, batch, break, build, bump, cache, call, cap, cast, catch, change, check, clamp, clean up, clear,
  close, compare, confirm, copy, correct, decode, defer, document, drop, emit, encode, encrypt, escape, execute, fetch, filter, free, gate,
  guard, hash, hoist, import, increase, inline, insert, limit, load, lock, log, map, mark, mask, match, merge, override, parse, pass,
  pin, raise, read, record, release, reset, resolve, retry, return, review, revoke, rotate, round, run, save, scope, send, set, skip, sort,
  split, stop, store, strip, swap, switch, test, throw, track, update, upgrade, write`);

export const DETERMINER = anyOf(
  "the, an?, this, these, those, it, them, its, their, all, any, each, every, both",
);

/** After one of these, the word before was a name or a noun: "validate returns nothing". */
export const FINITE_VERB =
  anyOf(String.raw`is, are, was, were, has, have, had, does, do, did, can, cannot, could, may, might, will,
  would, should, must, never, \w+n't, returns, throws, fails, accepts, ignores, skips, swallows, lacks, runs, uses, allows, takes,
  resolves, leaks, crashes, seems, appears, happens, occurs, causes, contains, exposes`);
