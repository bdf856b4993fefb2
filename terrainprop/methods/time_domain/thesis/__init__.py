"""The thesis's discrete system (Teles 3.33, 3.42, 3.53), and two ways to solve it.

Each point keeps its own retarded time, t − R1/c, with one common step. With D the step-to-step
change of a current, segment j gives the point i, at step p,

    Σ_l (first · w1(l − φ) + second · w2(l − φ)) D_j[p − d − l]

where d + φ is the pair's delay in steps, w1(s) = √(s + 1) − √s is the integral 3.22 over one step
and w2(s) = ⅔((s + 1)^1.5 − s^1.5) is 3.23; a negative s counts as 0.
"""
