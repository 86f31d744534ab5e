//! Conditions on the values of parameters, written as Rust's boolean expressions.

use super::{Parameter, Values};
use crate::ir::Name;
use crate::syntax;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Ident, Token};

/// A combination that breaks a proviso is rejected without being tried.
#[derive(Clone, Debug, PartialEq)]
pub struct Proviso {
    /// What it demands, in the user's words.
    pub text: Name,
    pub condition: Condition,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// Two names, each a parameter or a value, stand for one function.
    Same(Name, Name),
    Not(Box<Condition>),
    Any(Vec<Condition>),
}

const FORMS: &str = "a proviso is made of `parameter == value`, `!=`, `matches!(parameter, a | b)`, \
                     `!`, `&&`, `||` and `if a { b }`";

impl Proviso {
    pub(super) fn new(
        text: &syn::LitStr,
        condition: &Expr,
        all: &[Parameter],
    ) -> syn::Result<Proviso> {
        Ok(Proviso { text: text.value().into(), condition: read(condition, all)? })
    }

    pub(super) fn is_broken(&self, values: &Values, all: &[Parameter]) -> bool {
        self.condition.holds(values, all) == Some(false)
    }
}

impl Condition {
    fn holds(&self, values: &Values, all: &[Parameter]) -> Option<bool> {
        let value = |name: &Name| -> Option<Name> {
            let is_parameter: bool = all.iter().any(|it| it.name == *name);
            if is_parameter { values.get(name).cloned() } else { Some(name.clone()) }
        };
        match self {
            Condition::Same(a, b) => Some(value(a)? == value(b)?),
            Condition::Not(inner) => inner.holds(values, all).map(|it| !it),
            Condition::Any(parts) => {
                let each: Vec<Option<bool>> =
                    parts.iter().map(|it| it.holds(values, all)).collect();
                let is_met: bool = each.contains(&Some(true));
                (is_met || !each.contains(&None)).then_some(is_met)
            }
        }
    }

    fn negated(self) -> Condition {
        Condition::Not(Box::new(self))
    }

    fn and(self, other: Condition) -> Condition {
        Condition::Any(vec![self.negated(), other.negated()]).negated()
    }
}

fn read(expr: &Expr, all: &[Parameter]) -> syn::Result<Condition> {
    let unknown = || syn::Error::new(expr.span(), FORMS);
    let block = |block: &syn::Block| match &block.stmts[..] {
        [syn::Stmt::Expr(only, None)] => read(only, all),
        [syn::Stmt::Macro(only)] if only.semi_token.is_none() => one_of(&only.mac, all),
        _ => Err(syn::Error::new(block.span(), FORMS)),
    };
    Ok(match syntax::bare(expr) {
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
            let compared = || {
                let (left, right) =
                    syntax::ident(left).zip(syntax::ident(right)).ok_or_else(unknown)?;
                same(left, right, all)
            };
            match op {
                BinOp::Eq(_) => compared()?,
                BinOp::Ne(_) => compared()?.negated(),
                BinOp::And(_) => read(left, all)?.and(read(right, all)?),
                BinOp::Or(_) => Condition::Any(vec![read(left, all)?, read(right, all)?]),
                _ => return Err(unknown()),
            }
        }
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => {
            read(expr, all)?.negated()
        }
        Expr::Block(inner) => block(&inner.block)?,
        Expr::If(branch) => {
            let test: Condition = read(&branch.cond, all)?;
            let then = Condition::Any(vec![test.clone().negated(), block(&branch.then_branch)?]);
            match &branch.else_branch {
                Some((_, other)) => then.and(Condition::Any(vec![test, read(other, all)?])),
                None => then,
            }
        }
        Expr::Macro(call) => one_of(&call.mac, all)?,
        _ => return Err(unknown()),
    })
}

fn one_of(call: &syn::Macro, all: &[Parameter]) -> syn::Result<Condition> {
    if !call.path.is_ident("matches") {
        return Err(syn::Error::new(call.path.span(), FORMS));
    }
    call.parse_body_with(|input: ParseStream| {
        let parameter: Ident = input.parse()?;
        input.parse::<Token![,]>()?;
        let values = Punctuated::<Ident, Token![|]>::parse_separated_nonempty(input)?;
        let each = values.iter().map(|value| same(&parameter, value, all));
        each.collect::<syn::Result<_>>().map(Condition::Any)
    })
}

/// A misspelt name would make the comparison always false, so both names are checked.
fn same(left: &Ident, right: &Ident, all: &[Parameter]) -> syn::Result<Condition> {
    let find = |name: &Ident| all.iter().find(|it| *name == *it.name);
    let (parameter, other): (&Parameter, &Ident) = match (find(left), find(right)) {
        (Some(parameter), _) => (parameter, right),
        (None, Some(parameter)) => (parameter, left),
        (None, None) => {
            return Err(syn::Error::new(
                left.span(),
                format!("`{left}` is no parameter of this family"),
            ));
        }
    };
    if find(other).is_none() && !parameter.values.iter().any(|it| *other == **it) {
        let message: String = format!("`{other}` is none of `{}`'s values", parameter.name);
        return Err(syn::Error::new(other.span(), message));
    }
    Ok(Condition::Same(parameter.name.clone(), other.to_string().into()))
}
