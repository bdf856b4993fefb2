"""The corrected formulation's discrete system, and two ways to solve it. Ours, from Teles's 3.13
and 3.14: docs/methods/marching.md.

With q the half derivative of a current, segment j gives the point i

    (first + second·∫) q_j(t − τ)

where τ is the pair's delay and ∫ integrates in time. A delay is six taps of Lagrange's, and the
half derivative a causal filter of the fourth order. Lengths are in units of c·Δt.
"""
