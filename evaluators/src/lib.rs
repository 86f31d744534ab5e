//! Evaluators of the pure lambda calculus.
