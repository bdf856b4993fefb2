{expect: same, tolerance_db: 0.3}
