expect: same_or_refused
words: [dbuv, dbµv, asu, unit, not in dbm]
