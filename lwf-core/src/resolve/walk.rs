//! Walking code with its variables in scope, and with what is done with each value.

use super::scope::Scope;
use super::standard;
use super::ty::{Head, Parameters, Ty};
use crate::syntax::variables::visit_arguments;
use crate::syntax::{self, is_in};
use syn::{BinOp, Block, Expr, Pat, Path, Stmt, parse_quote};

/// What the code around an expression does with it.
#[derive(Clone, Debug)]
pub enum Usage {
    /// Moves it to a place of this type, coercing it if need be.
    Moved(Ty),
    /// Makes it its own value, or a part of that, of this type.
    Part(Ty),
    /// Takes it by value, as it is, and leaves nothing of it.
    Consumed,
    /// Looks at it where it is. If it is no place, it becomes a temporary.
    Borrowed,
    /// Moves it or borrows it, as only rustc knows, or drops it.
    Either,
    /// Calls it with arguments of these types, or keeps it for that.
    Called(Vec<Ty>),
}

pub trait Walker<'a>: Sized {
    fn scope(&mut self) -> &mut Scope<'a>;

    /// What a `return` here gives.
    fn output(&self) -> Ty {
        Ty::default()
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        walk_expr(self, expr, usage);
    }

    /// `value` is the type that is expected of it, if it gives its block its value.
    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        walk_statement(self, statement, value);
    }

    /// A pattern for a value of type `ty`, before its variables are declared.
    fn pattern(&mut self, _: &mut Pat, _ty: &Ty, _is_refutable: bool) {}

    /// The variables from number `first` on are new. Gives statements to start their scope with.
    fn bound(&mut self, _first: usize) -> Vec<Stmt> {
        Vec::new()
    }
}

impl Usage {
    pub fn expected(&self) -> Ty {
        match self {
            Usage::Moved(ty) | Usage::Part(ty) => ty.clone(),
            _ => Ty::default(),
        }
    }
}

pub fn walk_expr<'a>(walker: &mut impl Walker<'a>, expr: &mut Expr, usage: Usage) {
    let (outside, expected): (usize, Ty) = (walker.scope().variables.len(), usage.expected());
    let unknown = || Usage::Moved(Ty::default());
    match expr {
        Expr::Paren(it) => walker.expr(&mut it.expr, usage),
        Expr::Group(it) => walker.expr(&mut it.expr, usage),
        Expr::Block(syn::ExprBlock { block, .. })
        | Expr::Unsafe(syn::ExprUnsafe { block, .. })
        | Expr::Const(syn::ExprConst { block, .. })
        | Expr::Async(syn::ExprAsync { block, .. })
        | Expr::Loop(syn::ExprLoop { body: block, .. }) => walk_block(walker, block, &expected),
        Expr::If(it) => {
            condition(walker, &mut it.cond);
            scoped_block(walker, outside, &mut it.then_branch, &expected);
            if let Some((_, otherwise)) = &mut it.else_branch {
                walker.expr(otherwise, Usage::Part(expected));
            }
        }
        Expr::While(it) => {
            condition(walker, &mut it.cond);
            scoped_block(walker, outside, &mut it.body, &Ty::unit());
        }
        Expr::ForLoop(it) => {
            let item: Ty = standard::item(&walker.scope().type_of(&it.expr));
            walker.expr(&mut it.expr, Usage::Either);
            bind(walker, &mut it.pat, &item, false);
            scoped_block(walker, outside, &mut it.body, &Ty::unit());
        }
        Expr::Match(it) => cases(walker, it, &expected),
        Expr::Closure(it) => closure(walker, it, usage),
        Expr::Call(it) => call(walker, it, &expected),
        Expr::MethodCall(it) => method_call(walker, it),
        Expr::Struct(it) => {
            let types: Vec<Ty> = walker.scope().members(it, &expected);
            for (field, ty) in it.fields.iter_mut().zip(types) {
                walker.expr(&mut field.expr, Usage::Moved(ty));
                if syntax::ident(&field.expr).is_none_or(|own| field.member != own.clone().into()) {
                    field.colon_token.get_or_insert_default();
                }
            }
            it.rest.iter_mut().for_each(|base| walker.expr(base, Usage::Either));
        }
        Expr::Tuple(it) => {
            for (index, part) in it.elems.iter_mut().enumerate() {
                walker.expr(part, Usage::Part(expected.argument(index)));
            }
        }
        Expr::Array(it) => {
            it.elems.iter_mut().for_each(|it| walker.expr(it, Usage::Part(expected.argument(0))))
        }
        Expr::Repeat(it) => walker.expr(&mut it.expr, Usage::Part(expected.argument(0))),
        Expr::Macro(it) => {
            if let Some(written_out) = macro_call(walker, &mut it.mac, &expected) {
                *expr = written_out;
            }
        }
        Expr::Binary(it) => {
            let [left, right]: [Usage; 2] = operand_usage(&it.op);
            walker.expr(&mut it.left, left);
            walker.expr(&mut it.right, right);
        }
        Expr::Assign(it) => {
            let ty: Ty = walker.scope().type_of(&it.left);
            walker.expr(&mut it.right, Usage::Moved(ty));
            if syntax::place_root(&it.left, true).is_none()
                && matches!(*it.left, Expr::Field(_) | Expr::Index(_) | Expr::Unary(_))
            {
                walker.expr(&mut it.left, Usage::Borrowed);
            }
        }
        Expr::Index(it) => {
            walker.expr(&mut it.expr, Usage::Borrowed);
            walker.expr(&mut it.index, Usage::Consumed);
        }
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: inner, .. }) => {
            let is_borrowed: bool = matches!(usage, Usage::Borrowed);
            walker.expr(inner, if is_borrowed { usage } else { Usage::Either })
        }
        Expr::Reference(syn::ExprReference { expr: inner, .. })
        | Expr::RawAddr(syn::ExprRawAddr { expr: inner, .. }) => {
            walker.expr(inner, Usage::Borrowed)
        }
        Expr::Unary(syn::ExprUnary { expr: inner, .. })
        | Expr::Await(syn::ExprAwait { base: inner, .. }) => walker.expr(inner, Usage::Consumed),
        Expr::Try(it) => walker.expr(&mut it.expr, Usage::Consumed),
        Expr::Cast(it) => {
            let ty: Ty = walker.scope().read(&it.ty);
            walker.expr(&mut it.expr, Usage::Moved(ty));
        }
        Expr::Range(it) => {
            it.start.iter_mut().chain(&mut it.end).for_each(|end| walker.expr(end, Usage::Consumed))
        }
        Expr::Return(it) => {
            let output: Ty = walker.output();
            it.expr.iter_mut().for_each(|it| walker.expr(it, Usage::Moved(output.clone())))
        }
        Expr::Break(it) => it.expr.iter_mut().for_each(|it| walker.expr(it, unknown())),
        Expr::Let(_) => condition(walker, expr),
        _ => {}
    }
    walker.scope().variables.truncate(outside);
}

/// Walks `block`, whose value goes to a place of type `expected`.
pub fn walk_block<'a>(walker: &mut impl Walker<'a>, block: &mut Block, expected: &Ty) {
    let (outside, count): (usize, usize) = (walker.scope().variables.len(), block.stmts.len());
    for (index, statement) in std::mem::take(&mut block.stmts).into_iter().enumerate() {
        let mut statement: Stmt = match statement {
            Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token }) if syntax::is_standard(&mac) => {
                let end = semi_token.or((index + 1 < count).then(Default::default));
                Stmt::Expr(Expr::Macro(syn::ExprMacro { attrs, mac }), end)
            }
            other => other,
        };
        let first: usize = walker.scope().variables.len();
        let is_value: bool = index + 1 == count && matches!(statement, Stmt::Expr(_, None));
        walker.statement(&mut statement, is_value.then_some(expected));
        block.stmts.push(statement);
        block.stmts.extend(walker.bound(first));
    }
    walker.scope().variables.truncate(outside);
}

pub fn walk_statement<'a>(walker: &mut impl Walker<'a>, statement: &mut Stmt, value: Option<&Ty>) {
    match statement {
        Stmt::Local(it) => local(walker, it),
        Stmt::Expr(it, _) => walker.expr(it, value.cloned().map_or(Usage::Either, Usage::Part)),
        Stmt::Macro(it) => {
            let call = syn::ExprMacro { attrs: Vec::new(), mac: it.mac.clone() };
            walker.expr(&mut Expr::Macro(call), Usage::Consumed)
        }
        Stmt::Item(_) => {}
    }
}

/// Walks `block` as the scope of the variables from number `first` on.
fn scoped_block<'a>(walker: &mut impl Walker<'a>, first: usize, block: &mut Block, expected: &Ty) {
    let start: Vec<Stmt> = walker.bound(first);
    walk_block(walker, block, expected);
    block.stmts.splice(..0, start);
    walker.scope().variables.truncate(first);
}

fn scoped_expr<'a>(walker: &mut impl Walker<'a>, first: usize, expr: &mut Expr, usage: Usage) {
    let start: Vec<Stmt> = walker.bound(first);
    walker.expr(expr, usage);
    if !start.is_empty() {
        *expr = syntax::after(start, expr.clone());
    }
    walker.scope().variables.truncate(first);
}

fn bind<'a>(walker: &mut impl Walker<'a>, pattern: &mut Pat, ty: &Ty, is_refutable: bool) {
    walker.pattern(pattern, ty, is_refutable);
    walker.scope().bind(pattern, ty);
}

fn local<'a>(walker: &mut impl Walker<'a>, local: &mut syn::Local) {
    let Some(init) = &mut local.init else {
        return bind(walker, &mut local.pat, &Ty::default(), false);
    };
    let ty: Ty = walker.scope().type_of(&init.expr);
    let usage: Usage = match &local.pat {
        Pat::Type(typed) if takes_all(&typed.pat) => Usage::Moved(walker.scope().read(&typed.ty)),
        Pat::Type(typed) if syntax::place_root(&init.expr, true).is_some() => {
            Usage::Moved(walker.scope().read(&typed.ty))
        }
        pattern => usage_by(&[pattern], init.diverge.is_some()),
    };
    walker.expr(&mut init.expr, usage);
    init.diverge.iter_mut().for_each(|(_, otherwise)| walker.expr(otherwise, Usage::Consumed));
    bind(walker, &mut local.pat, &ty, init.diverge.is_some());
}

/// Leaves the variables of `test` in scope.
fn condition<'a>(walker: &mut impl Walker<'a>, test: &mut Expr) {
    match test {
        Expr::Let(it) => {
            let ty: Ty = walker.scope().type_of(&it.expr);
            walker.expr(&mut it.expr, usage_by(&[&it.pat], true));
            bind(walker, &mut it.pat, &ty, true);
        }
        Expr::Binary(it) if matches!(it.op, BinOp::And(_)) => {
            condition(walker, &mut it.left);
            condition(walker, &mut it.right);
        }
        other => walker.expr(other, Usage::Consumed),
    }
}

fn cases<'a>(walker: &mut impl Walker<'a>, cases: &mut syn::ExprMatch, expected: &Ty) {
    let (ty, first): (Ty, usize) =
        (walker.scope().type_of(&cases.expr), walker.scope().variables.len());
    let (patterns, count): (Vec<&Pat>, usize) =
        (cases.arms.iter().map(|it| &it.pat).collect(), cases.arms.len());
    walker.expr(&mut cases.expr, usage_by(&patterns, false));
    for (index, arm) in cases.arms.iter_mut().enumerate() {
        bind(walker, &mut arm.pat, &ty, index + 1 < count);
        if let Pat::Guard(guarded) = &mut arm.pat {
            condition(walker, &mut guarded.guard);
        }
        scoped_expr(walker, first, &mut arm.body, Usage::Part(expected.clone()));
        arm.comma = arm.comma.or((!matches!(*arm.body, Expr::Block(_))).then(Default::default));
    }
}

fn closure<'a>(walker: &mut impl Walker<'a>, closure: &mut syn::ExprClosure, usage: Usage) {
    let first: usize = walker.scope().variables.len();
    let given: Vec<Ty> = if let Usage::Called(inputs) = usage { inputs } else { Vec::new() };
    for (index, pattern) in closure.inputs.iter_mut().enumerate() {
        bind(walker, pattern, &given.get(index).cloned().unwrap_or_default(), false);
    }
    let output: Ty = match &closure.output {
        syn::ReturnType::Type(_, ty) => walker.scope().read(ty),
        syn::ReturnType::Default => Ty::default(),
    };
    scoped_expr(walker, first, &mut closure.body, Usage::Moved(output));
}

fn call<'a>(walker: &mut impl Walker<'a>, call: &mut syn::ExprCall, expected: &Ty) {
    let types: Vec<Ty> = walker.scope().inputs(call, expected);
    let only_holds: bool = syntax::path(&call.func).is_some_and(|it| walker.scope().only_holds(it));
    if syntax::path(&call.func).is_none() || walker.scope().variable(&call.func).is_some() {
        walker.expr(&mut call.func, Usage::Either);
    }
    for (index, argument) in call.args.iter_mut().enumerate() {
        let ty: Ty = types.get(index).cloned().unwrap_or_default();
        walker.expr(argument, if only_holds { Usage::Part(ty) } else { Usage::Moved(ty) });
    }
}

fn method_call<'a>(walker: &mut impl Walker<'a>, call: &mut syn::ExprMethodCall) {
    let scope: &mut Scope = walker.scope();
    let receiver: Ty = scope.type_of(&call.receiver);
    let reached = scope.functions.method(&receiver, &call.method);
    let inputs: &[Ty] = reached.as_ref().map_or(&[], |it| &it.function.inputs);
    let usage: Usage = match &reached {
        Some(it) if it.steps == 0 && inputs[0].head == receiver.head => Usage::Consumed,
        Some(_) if inputs[0].is_reference() => Usage::Borrowed,
        Some(_) => Usage::Either,
        None if scope.functions.extends_with(&call.method) => Usage::Either,
        None if standard::consumes(&call.method, &receiver) => Usage::Consumed,
        None if standard::borrows(&call.method) => Usage::Borrowed,
        None => Usage::Either,
    };
    walker.expr(&mut call.receiver, usage);
    for (index, argument) in call.args.iter_mut().enumerate() {
        let usage: Usage = match inputs.get(index + 1) {
            Some(ty) => Usage::Moved(ty.at(&Parameters::new())),
            None if matches!(argument, Expr::Closure(_)) => {
                Usage::Called(standard::function_inputs(&call.method, &receiver, index))
            }
            None => Usage::Moved(Ty::default()),
        };
        walker.expr(argument, usage);
    }
}

/// Gives the `match` that `call` stands for, if the walk changed more of it than a macro can hold.
fn macro_call<'a>(
    walker: &mut impl Walker<'a>,
    call: &mut syn::Macro,
    expected: &Ty,
) -> Option<Expr> {
    let (name, mut written_out): (String, Option<Expr>) =
        (syntax::last(&call.path).to_string(), None);
    walker.scope().declarations.is_standard_macro(&call.path).then_some(())?;
    visit_arguments(call, |argument| match (name.as_str(), argument) {
        (_, Expr::Lit(_)) => {}
        ("matches", argument) => {
            walker.expr(argument, Usage::Consumed);
            let has_start = |it: &syn::Arm| matches!(*it.body, Expr::Block(_));
            if matches!(argument, Expr::Match(it) if it.arms.iter().any(has_start)) {
                written_out = Some(parse_quote!((#argument)));
            }
        }
        ("vec", whole @ Expr::Repeat(_)) => walker.expr(whole, Usage::Part(expected.clone())),
        ("vec", element) => walker.expr(element, Usage::Part(expected.argument(0))),
        (_, other) => walker.expr(other, Usage::Borrowed),
    });
    written_out
}

fn operand_usage(operator: &BinOp) -> [Usage; 2] {
    use BinOp::*;
    match operator {
        Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => [Usage::Borrowed, Usage::Borrowed],
        And(_) | Or(_) => [Usage::Consumed, Usage::Consumed],
        _ if syntax::is_arithmetic(operator) => [Usage::Consumed, Usage::Consumed],
        _ => [Usage::Borrowed, Usage::Consumed],
    }
}

/// What matching a value against `patterns` does with it. With `may_fail`, none need match.
fn usage_by(patterns: &[&Pat], may_fail: bool) -> Usage {
    // After `Some(x)`, only `None` is left.
    let is_some = |it: &&Pat| matches!(it, Pat::TupleStruct(it) if it.path.is_ident("Some") && it.elems.iter().all(is_binder));
    let tested: usize = patterns.iter().position(is_some).map_or(patterns.len(), |it| it + 1);
    let is_all_taken: bool = patterns[..tested].iter().all(|it| takes_all(it))
        && (!may_fail || patterns.iter().any(is_some));
    if is_all_taken { Usage::Consumed } else { Usage::Either }
}

fn is_binder(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none() && !syntax::is_capitalised(&it.ident))
}

/// Whether `pattern` moves every part of a value that it matches into a variable.
fn takes_all(pattern: &Pat) -> bool {
    match pattern {
        Pat::Guard(it) => takes_all(&it.pat),
        Pat::Paren(it) => takes_all(&it.pat),
        Pat::Tuple(it) => it.elems.iter().all(takes_all),
        Pat::TupleStruct(it) => {
            it.path.get_ident().is_some_and(|it| is_in("Some Ok Err", it))
                && it.elems.iter().all(takes_all)
        }
        Pat::Ident(it) if it.ident == "None" => true,
        other => is_binder(other),
    }
}

impl Scope<'_> {
    /// The types that `call` expects of its arguments, if it is to give a `wanted`.
    pub fn inputs(&self, call: &syn::ExprCall, wanted: &Ty) -> Vec<Ty> {
        let Some(path) = syntax::path(&call.func) else { return Vec::new() };
        if let Some(function) = self.function(path, &Ty::default()) {
            return function.inputs.iter().map(|it| it.at(&Parameters::new())).collect();
        }
        if self.made_pointer(path).is_some_and(|it| it == wanted.head) {
            return vec![wanted.argument(0)];
        }
        let Some((ty, variant)) = self.constructor(path, wanted) else { return Vec::new() };
        let field = |index: usize| self.declarations.field(&ty, &variant, &index.to_string());
        (0..call.args.len()).map(|index| field(index).unwrap_or_default()).collect()
    }

    /// The same for the fields of a struct expression.
    pub fn members(&self, structure: &syn::ExprStruct, wanted: &Ty) -> Vec<Ty> {
        let (ty, variant): (Ty, String) =
            self.constructor(&structure.path, wanted).unwrap_or_default();
        let field = |it: &syn::FieldValue| {
            self.declarations.field(&ty, &variant, &syntax::member(&it.member))
        };
        structure.fields.iter().map(|it| field(it).unwrap_or_default()).collect()
    }

    /// The standard pointer of which `path` is the `new`.
    pub fn made_pointer(&self, path: &Path) -> Option<Head> {
        let (_, ty): (Path, Ty) = (syntax::last(path) == "new").then(|| self.qualifier(path))??;
        ty.is("Box Rc Arc").then_some(ty.head)
    }

    /// Whether `path` makes a pointer, an `Option` or a `Result`, which only holds its argument.
    pub fn only_holds(&self, path: &Path) -> bool {
        let is_fallible =
            || self.constructor(path, &Ty::default()).is_some_and(|it| it.0.is_fallible());
        self.made_pointer(path).is_some()
            || is_in("Some Ok Err", syntax::last(path)) && is_fallible()
    }
}
