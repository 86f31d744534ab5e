//! What is known of a term without walking it.

/// Names a bound variable. Levels start at 1, so a closed term has the ceiling 0.
pub type Level = u32;

/// A ceiling, above three flags.
#[derive(Clone, Copy)]
pub struct Facts(u32);

const MAY_HOLD_REDEX: u32 = 1;
const HOLDS_DELAYED: u32 = 2;
const IS_LAM: u32 = 4;
const FLAG_BITS: u32 = 3;
/// The flags that a term takes from its subterms.
const INHERITED: u32 = MAY_HOLD_REDEX | HOLDS_DELAYED;

impl Facts {
    pub const FREE: Facts = Facts(0);

    #[inline]
    pub fn bound(level: Level) -> Facts {
        Facts::new(level, 0)
    }

    /// Of an abstraction that binds `level`, which must be at least the ceiling of `body`.
    #[inline]
    pub fn lam(level: Level, body: Facts) -> Facts {
        debug_assert!(body.ceiling() <= level);
        Facts::new(body.ceiling().min(level - 1), body.0 & INHERITED | IS_LAM)
    }

    #[inline]
    pub fn app(operator: Facts, operand: Facts) -> Facts {
        let redex: u32 = if operator.is_lam() { MAY_HOLD_REDEX } else { 0 };
        let flags: u32 = redex | (operator.0 | operand.0) & INHERITED;
        Facts::new(operator.ceiling().max(operand.ceiling()), flags)
    }

    /// Of a term whose substitution has not been carried out.
    #[inline]
    pub fn delayed(ceiling: Level) -> Facts {
        Facts::new(ceiling, MAY_HOLD_REDEX | HOLDS_DELAYED)
    }

    /// No level above this is free in the term. For a bound variable, it is its level.
    #[inline]
    pub fn ceiling(self) -> Level {
        self.0 >> FLAG_BITS
    }

    #[inline]
    pub fn is_lam(self) -> bool {
        self.0 & IS_LAM != 0
    }

    /// Whether no substitution is pending anywhere in it.
    #[inline]
    pub fn is_complete(self) -> bool {
        self.0 & HOLDS_DELAYED == 0
    }

    /// Whether it is complete and holds no redex.
    #[inline]
    pub fn is_normal(self) -> bool {
        self.0 & INHERITED == 0
    }

    #[inline]
    fn new(ceiling: Level, flags: u32) -> Facts {
        Facts(ceiling << FLAG_BITS | flags)
    }
}
