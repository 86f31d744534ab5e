//! The type that rustc gives the result of an operation. Code that a proof leaves out may choose it,
//! as in `let _: u8 = text.parse()?`, so it counts only if the operation or its place fixes all of it.

use crate::ir::{Arm, Expr, Name, Op, Pattern, Program, Role, Scrutinee, Value, Var};
use crate::resolve::{Callee, Head, Resolver, Scope, Ty, standard};
use crate::safety::VariableTypes;
use crate::syntax::types::exact;
use crate::syntax::{self, bare, is_in};
use std::collections::BTreeSet;
use syn::{Item, Type};

/// The standard methods, beside [`standard::CHOSEN_BY_RESULT`], that may give a type of the caller's choice.
const CONVERTING: &str = "as_ref as_mut borrow borrow_mut unzip partition";

/// The standard functions whose type follows from that of their first argument.
const LIKE_FIRST: &str = "take replace max min";

pub struct Inference<'a> {
    program: &'a Program,
    /// The names of the types that evidently have no parameters.
    plain: BTreeSet<String>,
}

impl<'a> Inference<'a> {
    pub fn new(program: &'a Program, resolver: &Resolver) -> Inference<'a> {
        let declarations = &resolver.declarations;
        let written =
            resolver.functions.all.iter().flat_map(|it| it.inputs.iter().chain([&it.output]));
        let foreign = (written.flat_map(|it| declarations.contents(it)))
            .filter(|it| matches!(it.head, Head::Foreign(_)) && it.arguments.is_empty());
        let own = declarations.items.iter().filter_map(|it| match it.1 {
            Item::Enum(syn::ItemEnum { ident, generics, .. })
            | Item::Struct(syn::ItemStruct { ident, generics, .. }) => {
                syntax::generic_names(generics).is_empty().then(|| ident.to_string())
            }
            _ => None,
        });
        let all = own
            .chain(foreign.map(|it| it.name()))
            .chain(["bool", "char", "Ordering"].map(String::from));
        Inference { program, plain: all.collect() }
    }

    /// Gives each operation its type. The value of `body` goes to a place of type `expected`.
    pub fn describe(&self, body: &mut Expr, expected: Option<&Type>, types: &VariableTypes) {
        body.rewrite(&mut |_| {}, &mut |op| {
            let scope: &mut Scope = &mut types.scope_of(op);
            let is_settled: bool =
                scope.type_of(&op.code).is_exact() && tests_decided(&op.code, scope);
            op.result = (is_settled || op.aborts).then(Name::default);
        });
        self.expect(body, expected.and_then(exact), types);
    }

    /// Where an operation's own type is open, that of its place decides.
    fn expect(&self, expr: &mut Expr, expected: Option<Name>, types: &VariableTypes) {
        let settle = |op: &mut Op, ty: Option<Name>| {
            let own = || is_decided(&op.code, &mut types.scope_of(op)).then(Name::default);
            op.result = op.result.clone().or(ty).or_else(own);
        };
        match expr {
            Expr::Op(op) => settle(op, expected),
            Expr::Let(var, bound, rest) => {
                let unused: Option<Name> = (var.role == Role::Discarded).then(Name::default);
                let written: Option<Name> = var.rust_type().and_then(exact).or(unused);
                self.expect(bound, written.or_else(|| self.handed_on(var, rest, &expected)), types);
                self.expect(rest, expected, types);
            }
            Expr::Match(branch) => {
                let tested = branch.arms.iter().find_map(|arm| arm.pattern.constructor());
                match &mut branch.scrutinee {
                    Scrutinee::Op(op) => {
                        let held =
                            || branch.arms.iter().find_map(|arm| self.held(op, arm, &expected));
                        let ty: Option<Name> =
                            tested.and_then(|it| self.plain_owner(it)).or_else(held);
                        settle(op, ty)
                    }
                    Scrutinee::Condition(op) => settle(op, Some(Name::default())),
                    Scrutinee::Value(_) => {}
                }
                for arm in &mut branch.arms {
                    if let Some(op) = &mut arm.guard
                        && tests_decided(&op.code, &mut types.scope_of(op))
                    {
                        settle(op, Some(Name::default()));
                    }
                    self.expect(&mut arm.body, expected.clone(), types);
                }
            }
            Expr::Return(_) | Expr::Call(_) => {}
        }
    }

    /// The type that `constructor` builds, if its name says all of it.
    fn plain_owner(&self, constructor: &str) -> Option<Name> {
        Some(constructor.rsplit_once("::")?.0).filter(|it| self.plain.contains(*it)).map(Name::from)
    }

    /// The type of the `Option` or `Result` that `op` gives, if `arm` hands on all that is open of it.
    fn held(&self, op: &Op, arm: &Arm, result: &Option<Name>) -> Option<Name> {
        let Pattern::Con { constructor, fields, .. } = &arm.pattern else { return None };
        let [(_, Pattern::Bind { var, .. })] = &fields[..] else { return None };
        let fixes_error: bool = matches!(bare(&op.code), syn::Expr::MethodCall(it) if is_in("parse try_into", &it.method));
        (*constructor.name == *"Option::Some" || *constructor.name == *"Result::Ok" && fixes_error)
            .then(|| self.handed_on(var, &arm.body, result))?
            // A reference may have been coerced.
            .filter(|it| !it.contains('&'))
            .map(|it| format!("{}({it})", constructor.name).into())
    }

    /// The type of the first parameter or field that `var` is given to in `scope`, or else of its result.
    fn handed_on(&self, var: &Var, scope: &Expr, result: &Option<Name>) -> Option<Name> {
        let as_argument = scope.calls().into_iter().find_map(|call| {
            let callee = self.program.callee(call.link()?).ok();
            let inputs: &[Type] = &callee.filter(|it| !it.signature.is_generic())?.signature.inputs;
            exact(&inputs[call.args.iter().position(|it| it.is(var))?])
        });
        let as_field = || {
            scope.walk().flat_map(Expr::own_values).flat_map(Value::parts).find_map(|part| {
                let Value::Con(constructor, fields) = part else { return None };
                let field = fields
                    .iter()
                    .find(|it| it.value.is(var))
                    .filter(|_| !constructor.only_holds())?;
                match field.ty.as_ref()?.rust_type() {
                    Some(ty) => exact(ty),
                    None => (self.plain_owner(&constructor.name))
                        .map(|_| format!("{}.{}", constructor.name, field.name).into()),
                }
            })
        };
        let is_returned =
            || scope.results().iter().any(|it| matches!(it, Expr::Return(value) if value.is(var)));
        as_argument.or_else(as_field).or_else(|| result.clone().filter(|_| is_returned()))
    }
}

/// Whether each `let` of a condition, whose variables outlive it, tests a value of a decided type.
fn tests_decided(condition: &syn::Expr, scope: &mut Scope) -> bool {
    match condition {
        syn::Expr::Let(it) => is_decided(&it.expr, scope),
        syn::Expr::Binary(it) => tests_decided(&it.left, scope) && tests_decided(&it.right, scope),
        _ => true,
    }
}

/// Whether the type of `code` follows from those of its variables, though the file may not show it.
fn is_decided(code: &syn::Expr, scope: &mut Scope) -> bool {
    use syn::Expr::*;
    let is_plain = |callee: Callee| matches!(callee, Callee::Function(own) if !own.is_generic());
    match bare(code) {
        other if scope.type_of(other).is_exact() => true,
        Field(syn::ExprField { base: inner, .. })
        | Index(syn::ExprIndex { expr: inner, .. })
        | Reference(syn::ExprReference { expr: inner, .. })
        | Try(syn::ExprTry { expr: inner, .. })
        | Unary(syn::ExprUnary { expr: inner, .. }) => is_decided(inner, scope),
        Tuple(it) => it.elems.iter().all(|it| is_decided(it, scope)),
        Array(it) => it.elems.iter().any(|it| is_decided(it, scope)),
        Repeat(it) => exact(&it.len).is_some() && is_decided(&it.expr, scope),
        Closure(it) => scope.within(|scope| {
            it.inputs.iter().for_each(|it| scope.bind(it, &Ty::default()));
            is_decided(&it.body, scope)
        }),
        Path(_) => {
            scope.variable(bare(code)).is_some() || is_plain(scope.callee(code, &Ty::default()))
        }
        Call(it) => match (scope.callee(&it.func, &Ty::default()), syntax::path(&it.func)) {
            (Callee::Unseen, Some(path)) => scope.is_undeclared(path),
            (Callee::Standard, Some(path)) => {
                let is_of_number: bool =
                    scope.qualifier(path).is_some_and(|own| own.1.is_primitive());
                is_of_number && it.args.iter().all(|own| is_decided(own, scope))
                    || is_in(LIKE_FIRST, syntax::last(path))
                        && it.args.first().is_some_and(|own| is_decided(own, scope))
            }
            (callee, _) => is_plain(callee),
        },
        MethodCall(it) => {
            let (name, receiver): (&syn::Ident, Ty) = (&it.method, scope.type_of(&it.receiver));
            let is_chosen: bool =
                is_in(standard::CHOSEN_BY_RESULT, name) || is_in(CONVERTING, name);
            let is_standard: bool = standard::is_method(name)
                && scope.functions.declares_no_member(name, scope.declarations)
                && it.turbofish.as_ref().map_or(!is_chosen, |it| exact(it).is_some());
            is_plain(scope.method(&receiver, name))
                || is_standard
                    && it.args.iter().chain([&*it.receiver]).all(|it| is_decided(it, scope))
        }
        _ => false,
    }
}
