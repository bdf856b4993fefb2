expect: flagged
words: [overlap, edition, same ground, differ, cover_2001.tif]
tolerance_db: 0.5
