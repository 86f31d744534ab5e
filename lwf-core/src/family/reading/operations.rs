//! What is still to be said of a lowered claim's values and operations.

use crate::ir::{
    Constructor, Expr, Name, Op, Pattern, Program, Role, Scrutinee, Value, Var, Wrapper,
};
use crate::resolve::{Head, Ty};
use crate::safety::VariableTypes;
use crate::syntax::{self, bare};
use quote::ToTokens;
use std::rc::Rc;
use syn::spanned::Spanned;
use syn::{Lit, Type};

/// Two literals are two values, so a literal can be matched and told apart as a constructor is.
pub fn make_literals_constructors(body: &mut Expr) {
    fn in_pattern(pattern: &mut Pattern) {
        match pattern {
            Pattern::Other(own, _) if let Some(constructor) = literal(own.to_token_stream()) => {
                *pattern = Pattern::Con { constructor, fields: Vec::new(), rest: false };
            }
            Pattern::Con { fields, .. } => fields.iter_mut().for_each(|it| in_pattern(&mut it.1)),
            Pattern::Ref(inner) => in_pattern(inner),
            _ => {}
        }
    }
    let mut in_value = |value: &mut Value| {
        if let Value::Constant(op) = value
            && let Some(constructor) = literal(op.code.to_token_stream())
        {
            *value = Value::Con(constructor, Vec::new());
        }
    };
    body.rewrite(&mut in_value, &mut |_| {});
    body.for_each(&mut |expr| {
        if let Expr::Match(branch) = expr {
            branch.arms.iter_mut().for_each(|arm| in_pattern(&mut arm.pattern));
        }
    });
}

fn literal(tokens: proc_macro2::TokenStream) -> Option<Rc<Constructor>> {
    Some(match syn::parse2(tokens.clone()).ok()? {
        Lit::Bool(it) => Constructor::literal("bool", it.value, tokens.span()),
        Lit::Int(it) if it.suffix().is_empty() => {
            Constructor::literal("number", it.base10_digits(), tokens.span())
        }
        // The last colons of a name end that of the type.
        Lit::Char(it) if it.value() != ':' => {
            Constructor::literal("char", format!("{:?}", it.value()), tokens.span())
        }
        _ => return None,
    })
}

/// Lowering has seen that what is behind these cannot change.
pub fn drop_references(body: &mut Expr) {
    let mut drop = |value: &mut Value| {
        if let Value::Wrap(Wrapper::Ref | Wrapper::Deref, inner) = value {
            *value = (**inner).clone();
        }
    };
    body.rewrite(&mut drop, &mut |_| {});
    fn in_pattern(pattern: &mut Pattern) {
        match pattern {
            Pattern::Ref(inner) => (*pattern = (**inner).clone(), in_pattern(pattern)).1,
            Pattern::Bind { by_ref, .. } => *by_ref = false,
            Pattern::Con { fields, .. } => fields.iter_mut().for_each(|it| in_pattern(&mut it.1)),
            _ => {}
        }
    }
    body.for_each(&mut |expr| {
        if let Expr::Match(branch) = expr {
            branch.arms.iter_mut().for_each(|arm| in_pattern(&mut arm.pattern));
        }
    });
}

/// Reads `n + 1` as a value. It does nothing but overflow, which a counter of 32 bits is taken not to.
pub fn make_increments_values(body: &mut Expr, types: &VariableTypes) {
    body.for_each(&mut |expr| {
        let Expr::Op(op) = expr else { return };
        let (syn::Expr::Binary(sum), [counter]) = (bare(&op.code), &op.variables()[..]) else { return };
        let is_one = |it: &syn::Expr| it.to_token_stream().to_string() == "1";
        let is_wide = matches!(&types.of(counter).target().0.head, Head::Primitive(it) if syntax::is_in("u32 u64 usize i32 i64 isize", it));
        if matches!(sum.op, syn::BinOp::Add(_)) && syntax::ident(&sum.left).is_some() && is_one(&sum.right) && is_wide && !counter.volatile {
            *expr = Expr::Return(Value::Constant(op.clone()));
        }
    });
}

/// Gives each operation its meaning and its type. The value of `body` goes to a place of type `expected`.
pub fn describe(
    body: &mut Expr,
    expected: Option<&Type>,
    types: &VariableTypes,
    program: &Program,
) {
    body.rewrite(&mut |_| {}, &mut |op| {
        op.meaning = Some(types.meaning(op));
        let own: Ty = types.scope_of(op).type_of(&op.code);
        let is_fixed: bool = own.parts().iter().all(|it| it.is_known() && it.head != Head::Number);
        op.result = (is_fixed || op.aborts).then(Name::default);
    });
    expect(body, expected.map(shown), program);
}

/// `return None` and `return Err(e)` do the same wherever they stand, given the same `e`.
pub fn describe_failures(body: &mut Expr) {
    body.rewrite(&mut |_| {}, &mut |op| {
        let syn::Expr::Return(syn::ExprReturn { expr: Some(failure), .. }) = &*op.code else {
            return;
        };
        let meaning: &str = match bare(failure) {
            _ if !op.aborts || !syntax::is_failure(failure) => return,
            syn::Expr::Call(it)
                if it.args.iter().all(|own| syntax::ident(own).is_some()) && op.uses.len() == 1 =>
            {
                "return Err(@0)"
            }
            syn::Expr::Path(_) => "return None",
            _ => return,
        };
        (op.meaning, op.result) = (Some(meaning.into()), Some(Name::default()));
    });
}

/// Where an operation's own type is open, that of its place decides.
fn expect(expr: &mut Expr, expected: Option<Name>, program: &Program) {
    let settle = |op: &mut Op, ty: Option<Name>| op.result = op.result.take().or(ty);
    match expr {
        Expr::Op(op) => settle(op, expected),
        Expr::Let(var, bound, rest) => {
            let unused: Option<Name> = (var.role == Role::Discarded).then(Name::default);
            let written: Option<Name> = var.rust_type().map(shown).or(unused);
            expect(bound, written.or_else(|| handed_on(var, rest, &expected, program)), program);
            expect(rest, expected, program);
        }
        Expr::Match(branch) => {
            let tested = branch.arms.iter().find_map(|arm| arm.pattern.constructor());
            let owner: Option<Name> =
                tested.map(|it| it.rsplit_once("::").map_or("", |it| it.0).into());
            match &mut branch.scrutinee {
                Scrutinee::Op(op) => settle(op, owner),
                Scrutinee::Condition(op) => settle(op, Some(Name::default())),
                Scrutinee::Value(_) => {}
            }
            for arm in &mut branch.arms {
                arm.guard.iter_mut().for_each(|op| settle(op, Some(Name::default())));
                expect(&mut arm.body, expected.clone(), program);
            }
        }
        Expr::Return(_) | Expr::Call(_) => {}
    }
}

/// The type of the first parameter or field that `var` is given to in `scope`, or else of its result.
fn handed_on(var: &Var, scope: &Expr, result: &Option<Name>, program: &Program) -> Option<Name> {
    let as_argument = scope.calls().into_iter().find_map(|call| {
        let callee = program.callee(call.link()?).ok().filter(|it| !it.signature.is_generic())?;
        Some(shown(&callee.signature.inputs[call.args.iter().position(|it| it.is(var))?]))
    });
    let as_field = || {
        scope.walk().flat_map(Expr::own_values).flat_map(Value::parts).find_map(|part| {
            let Value::Con(constructor, fields) = part else { return None };
            let field =
                fields.iter().find(|it| it.value.is(var)).filter(|_| !constructor.only_holds())?;
            Some(
                field
                    .ty
                    .as_ref()?
                    .rust_type()
                    .map_or_else(|| format!("{}.{}", constructor.name, field.name).into(), shown),
            )
        })
    };
    let is_returned =
        || scope.results().iter().any(|it| matches!(it, Expr::Return(value) if value.is(var)));
    as_argument.or_else(as_field).or_else(|| result.clone().filter(|_| is_returned()))
}

fn shown(ty: &Type) -> Name {
    ty.to_token_stream().to_string().into()
}
