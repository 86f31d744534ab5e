//! What a rewrite takes for granted about types and macros, which a macro cannot see.

use proc_macro2::Span;

/// Something that must hold for the fused function to behave as the unfused one, and that is not
/// evident from the module.
#[derive(Clone, Debug)]
pub struct Assumption {
    /// The user's token that it is about.
    pub span: Span,
    /// What is assumed, as a clause: "`log!` holds no `static`".
    pub claim: String,
    pub basis: Basis,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Basis {
    /// The generated code makes rustc check it.
    Checked,
    /// The attribute's arguments say so.
    Stated,
    /// Nothing can check it. The sentence says how to do without it.
    Unknown(String),
}

impl Assumption {
    pub fn checked(span: Span, claim: impl Into<String>) -> Assumption {
        Assumption { span, claim: claim.into(), basis: Basis::Checked }
    }

    pub fn stated(span: Span, claim: impl Into<String>) -> Assumption {
        Assumption { span, claim: claim.into(), basis: Basis::Stated }
    }

    pub fn unknown(span: Span, claim: impl Into<String>, cure: &str) -> Assumption {
        Assumption { span, claim: claim.into(), basis: Basis::Unknown(cure.into()) }
    }
}
