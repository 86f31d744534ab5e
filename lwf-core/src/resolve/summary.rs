//! What a piece of code may do, and which functions of the file it calls.

use super::uncounted::Uncounted;
use super::{Callee, Function, Head, Meaning, Property, Resolver, Scope, Ty, Usage, Walker};
use super::{standard, walk_block, walk_expr, walk_statement};
use crate::syntax::{self, is_in};
use proc_macro2::Span;
use quote::ToTokens;
use syn::spanned::Spanned;

/// What some code does itself, leaving aside the file's functions that it calls.
#[derive(Default)]
pub struct Summary {
    /// Whether it may do more than compute, fail or panic, given values that never change.
    pub acts: bool,
    /// By their places among [`Functions::all`](super::Functions::all).
    pub callees: Vec<usize>,
    /// The types that it is given or builds, whose traits it may use with no call to show it.
    pub types: Vec<Ty>,
    pub unseen: Vec<Unseen>,
    /// Whether it may put a closure into a value of another file's type.
    pub wraps_closure: bool,
    /// Each of its `?`, with the type that it is applied to and the name of the call that gives that.
    pub tried: Vec<(Span, Ty, Option<syn::Ident>)>,
}

/// A call of code that cannot be seen.
pub struct Unseen {
    pub span: Span,
    /// The operator, or the last name of the function or of the trait, if that may be told the place of the call.
    pub name: Option<String>,
    pub arguments: Vec<Ty>,
    /// Whether it may be given something that leads to an `Rc` or an `Arc`.
    pub reaches_count: bool,
    /// How many of the file's functions have been called by then.
    pub earlier_calls: usize,
}

impl Summary {
    /// That of `code`, whose variables have these `types`.
    pub fn of_expr(code: &syn::Expr, scope: Scope, types: Vec<Ty>) -> Summary {
        let mut reader = Reader::new(scope, Summary { types, ..Summary::default() });
        reader.expr(&mut code.clone(), Usage::Consumed);
        reader.summary
    }
}

impl<'a> Resolver<'a> {
    pub fn summary(&'a self, function: &'a Function<'a>) -> &'a Summary {
        function.summary.get_or_init(|| {
            let block: &syn::Block = function.block;
            let summary = Summary {
                acts: !function.attributes.iter().all(standard::is_attribute)
                    || syntax::items_within(|visit| visit.visit_block(block))
                        .iter()
                        .any(|it| !matches!(it, syn::Item::Use(_) | syn::Item::Const(_))),
                types: function.inputs.clone(),
                ..Summary::default()
            };
            let mut reader = Reader::new(self.scope(function), summary);
            walk_block(&mut reader, &mut block.clone(), &function.output);
            reader.summary
        })
    }
}

struct Reader<'a> {
    scope: Scope<'a>,
    summary: Summary,
    uncounted: Uncounted,
}

impl<'a> Walker<'a> for Reader<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn statement(&mut self, statement: &mut syn::Stmt, value: Option<&Ty>) {
        self.uncounted.declare(statement, &mut self.scope);
        walk_statement(self, statement, value);
    }

    fn expr(&mut self, expr: &mut syn::Expr, usage: Usage) {
        self.uncounted.forget_lent(expr, &self.scope);
        let expected: Ty = usage.expected();
        walk_expr(self, expr, usage);
        self.dispatch(expr, &expected);
        match &*expr {
            syn::Expr::Call(call) => {
                let first: Ty =
                    call.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
                self.use_of(&call.func, &first, call.args.iter().collect());
            }
            syn::Expr::Path(_) if self.scope.variable(expr).is_none() => self.value(expr),
            syn::Expr::MethodCall(call) => self.method_call(call),
            syn::Expr::Struct(it) => {
                self.built(&it.path, it.fields.iter().map(|own| &own.expr).collect());
                self.summary.types.push(self.scope.type_of(expr))
            }
            syn::Expr::Macro(it) => {
                let is_standard: bool = self.scope.declarations.is_standard_macro(&it.mac.path);
                self.summary.acts |=
                    !is_standard || !is_in(standard::COMPUTING_MACROS, syntax::last(&it.mac.path));
            }
            syn::Expr::Try(it) => {
                let ty: Ty = self.scope.type_of(&it.expr);
                self.summary.tried.push((it.question_token.span, ty, called(&it.expr).cloned()))
            }
            other => {
                self.summary.acts |= matches!(
                    other,
                    syn::Expr::Unsafe(_) | syn::Expr::Await(_) | syn::Expr::Verbatim(_)
                )
            }
        }
    }
}

impl<'a> Reader<'a> {
    fn new(scope: Scope<'a>, summary: Summary) -> Reader<'a> {
        Reader { scope, summary, uncounted: Uncounted::default() }
    }

    fn calls(&mut self, callees: impl IntoIterator<Item = &'a Function<'a>>) {
        let all: &[Function] = &self.scope.functions.all;
        let place = |it: &Function| all.element_offset(it).expect("a call means one of these");
        self.summary.callees.extend(callees.into_iter().map(place));
    }

    /// Notes the traits that `expr` calls with no path to show whose code that is.
    fn dispatch(&mut self, expr: &syn::Expr, expected: &Ty) {
        let called: Option<&syn::Ident> = called(expr);
        let (operands, traits): (Vec<syn::Expr>, &str) = match expr {
            _ if called.is_some_and(|it| is_in(standard::CHOSEN_BY_RESULT, it))
                && !self.calls_own(expr) =>
            {
                let result: Ty = self.scope.type_of(expr).or(expected);
                let made: Ty = if result.is_fallible() { result.argument(0) } else { result };
                let earlier: usize = self.summary.unseen.len();
                self.summary.acts |= !made.is_known();
                self.dispatched(
                    Ty::new(made.head.clone(), []),
                    "Default From FromStr FromIterator Sum Product",
                    expr.span(),
                );
                // It is given none of what it makes.
                for call in &mut self.summary.unseen[earlier..] {
                    (call.name, call.arguments) = (called.map(ToString::to_string), Vec::new());
                    call.reaches_count = false;
                }
                return self.summary.types.push(made);
            }
            syn::Expr::Call(it)
                if called.is_some_and(|it| is_in("make_mut unwrap_or_clone", it)) =>
            {
                (it.args.iter().cloned().collect(), "Clone")
            }
            syn::Expr::Binary(it) if syntax::is_arithmetic(&it.op) => {
                (vec![(*it.left).clone(), (*it.right).clone()], "")
            }
            syn::Expr::Binary(it) => {
                (vec![(*it.left).clone(), (*it.right).clone()], "PartialEq PartialOrd")
            }
            syn::Expr::Index(it) => (vec![(*it.expr).clone()], "Index"),
            syn::Expr::Unary(it) if !matches!(it.op, syn::UnOp::Deref(_)) => {
                (vec![(*it.expr).clone()], "Neg Not")
            }
            syn::Expr::MethodCall(it) if it.method == "to_string" => {
                (vec![(*it.receiver).clone()], "Display")
            }
            syn::Expr::Macro(it) if syntax::format_position(&it.mac).is_some() => {
                let mut shown: Vec<syn::Expr> = syntax::expressions_in(&it.mac).unwrap_or_default();
                let texts = shown.iter().filter_map(|it| {
                    if let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = it {
                        Some(text)
                    } else {
                        None
                    }
                });
                let captured: Vec<syn::Expr> =
                    texts.flat_map(syntax::captures).map(|name| syn::parse_quote!(#name)).collect();
                self.summary.acts |= captured.iter().any(|it| self.scope.variable(it).is_none());
                shown.extend(captured);
                (shown, if it.mac.tokens.to_string().contains('?') { "Debug" } else { "Display" })
            }
            _ => return,
        };
        let earlier: usize = self.summary.unseen.len();
        for operand in operands {
            let ty: Ty = self.scope.type_of(&operand);
            self.summary.acts |= syntax::path(&operand).is_some_and(|it| {
                self.scope.variable(&operand).is_none() && self.scope.is_foreign(it)
            });
            // A standard collection is indexed by its own code, whatever it holds.
            if !(traits == "Index" && ty.target().0.is_standard()) {
                self.dispatched(ty, traits, operand.span());
            }
        }
        // An operator is one call, whichever operands it is chosen by.
        for (index, call) in self.summary.unseen[earlier..].iter_mut().enumerate() {
            call.name = match expr {
                _ if index > 0 => None,
                syn::Expr::Binary(it) => Some(it.op.to_token_stream().to_string()),
                _ => call.name.take(),
            };
        }
    }

    fn calls_own(&mut self, expr: &syn::Expr) -> bool {
        let callee: Callee = match expr {
            syn::Expr::Call(it) => self.scope.callee(&it.func, &Ty::default()),
            syn::Expr::MethodCall(it) => {
                let receiver: Ty = self.scope.type_of(&it.receiver);
                self.scope.method(&receiver, &it.method)
            }
            _ => return false,
        };
        matches!(callee, Callee::Function(own) if !own.is_generic())
    }

    /// One of `traits` is called for a `ty`. Unless the file shows its code, another file may have it.
    fn dispatched(&mut self, ty: Ty, traits: &str, span: Span) {
        let declarations = self.scope.declarations;
        let is_unseen = |part: &&Ty| match declarations.declaration(part) {
            Some((_, item)) => {
                let is_written = || {
                    declarations
                        .implementations(if traits.is_empty() {
                            standard::OPERATORS
                        } else {
                            traits
                        })
                        .iter()
                        .any(|it| it.0.head == part.head)
                };
                !syntax::derives(syntax::attributes_of(item), traits) && !is_written()
            }
            None => matches!(part.head, Head::Foreign(_)),
        };
        if ty.parts().iter().any(is_unseen) {
            // Formatting calls them through a pointer.
            let name = traits.split(' ').next().filter(|it| !is_in("Display Debug", it));
            self.unseen(span, name.map(String::from), vec![ty.clone()]);
        }
        self.summary.types.push(ty);
    }

    /// A path that is no variable, and is not called on the spot.
    fn value(&mut self, expr: &syn::Expr) {
        let ty: Ty = self.scope.type_of(expr);
        match syntax::path(expr).map(|it| self.scope.meaning(it)) {
            Some(Meaning::Item(_, syn::Item::Const(_) | syn::Item::Static(_))) => {
                self.summary.acts |= !self.scope.declarations.is_evident(&ty, Property::Immutable)
                    || ty.parts().iter().any(|it| it.head == Head::Function);
                self.summary.types.push(ty);
            }
            _ if ty.is_number() => {}
            _ => {
                let earlier: usize = self.summary.unseen.len();
                self.use_of(expr, &Ty::default(), Vec::new());
                let is_function: bool =
                    syntax::path(expr).is_some_and(|it| !syntax::is_capitalised(syntax::last(it)));
                for call in self.summary.unseen[earlier..].iter_mut().filter(|_| is_function) {
                    call.arguments.push(Ty::new(Head::Function, []));
                    call.reaches_count = true;
                }
            }
        }
    }

    fn use_of(&mut self, function: &syn::Expr, first: &Ty, arguments: Vec<&syn::Expr>) {
        let path: Option<&syn::Path> = syntax::path(function);
        match self.scope.callee(function, first) {
            Callee::Function(own) => self.calls([own]),
            Callee::Constructor => {
                path.into_iter().for_each(|it| self.built(it, arguments.clone()));
                // A name in capitals may be a `static` of another file.
                self.summary.acts |= path.is_some_and(|it| {
                    self.scope.is_foreign(it)
                        && !syntax::last(it).to_string().contains(char::is_lowercase)
                });
                self.summary.types.extend(
                    path.and_then(|it| self.scope.constructor(it, &Ty::default())).map(|it| it.0),
                );
            }
            Callee::Standard => {
                self.summary.acts |= !path.is_some_and(|it| self.scope.only_computes(it))
            }
            Callee::Variable => {
                self.summary.acts |= self.scope.type_of(function).head != Head::Closure
            }
            Callee::Unseen => {
                let namesakes = path.filter(|it| it.segments.len() > 1).map(syntax::last);
                let functions = self.scope.functions;
                self.calls(namesakes.into_iter().flat_map(|it| functions.methods_named(it)));
                let name: Option<String> = match function {
                    _ if path.is_some_and(|it| self.scope.is_undeclared(it)) => None,
                    syn::Expr::Path(it) => Some(syntax::last(&it.path).to_string()),
                    _ => None,
                };
                let is_uncounted: bool =
                    arguments.iter().all(|it| self.uncounted.has(it, &mut self.scope));
                let types: Vec<Ty> = self.types_of(arguments);
                self.unseen(function.span(), name, types).reaches_count = !is_uncounted;
            }
        }
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) {
        let (receiver, name): (Ty, &syn::Ident) =
            (self.scope.type_of(&call.receiver), &call.method);
        match self.scope.method(&receiver, name) {
            Callee::Function(own) => self.calls([own]),
            Callee::Standard => {}
            _ => {
                self.calls(self.scope.functions.methods_named(name));
                self.summary.acts |= self.scope.is_thread_local(&call.receiver);
                if !self.scope.is_in_sight(call, &receiver) {
                    let given = std::iter::once(&*call.receiver).chain(&call.args);
                    let types: Vec<Ty> = self.types_of(given.collect());
                    let is_placed: bool = !self.implements(&receiver, name);
                    self.unseen(name.span(), is_placed.then(|| name.to_string()), types);
                }
            }
        }
    }

    /// Whether the file has a trait with a method `name`, and its `impl` for a `receiver`.
    fn implements(&self, receiver: &Ty, name: &syn::Ident) -> bool {
        let (declarations, head) = (self.scope.declarations, &receiver.target().0.head);
        declarations.impls().any(|(module, block)| {
            let declared =
                block.trait_.as_ref().and_then(|it| declarations.declared_trait(&it.0, module));
            let owner: Ty =
                declarations.read(&block.self_ty, &super::parameters(&block.generics), module);
            declared.is_some_and(|it| super::members(it).any(|own| own == name))
                && owner.is_known()
                && !owner.has_foreign_part()
                && owner.head == *head
        })
    }

    fn built(&mut self, constructor: &syn::Path, fields: Vec<&syn::Expr>) {
        let is_data =
            |it: &Ty| it.is_known() && it.head != Head::Iterator || it.head == Head::Number;
        self.summary.wraps_closure |= self.scope.is_foreign(constructor)
            && !self.types_of(fields).iter().flat_map(Ty::parts).all(is_data);
    }

    fn types_of(&mut self, all: Vec<&syn::Expr>) -> Vec<Ty> {
        all.into_iter().map(|it| self.scope.type_of(it)).collect()
    }

    fn unseen(&mut self, span: Span, name: Option<String>, arguments: Vec<Ty>) -> &mut Unseen {
        let earlier_calls: usize = self.summary.callees.len();
        let reaches_count: bool =
            !arguments.iter().all(|it| self.scope.declarations.has_no_count(it));
        self.summary.acts = true;
        self.summary.unseen.push_mut(Unseen { span, name, arguments, reaches_count, earlier_calls })
    }
}

/// The last name of the function or method that `expr` calls.
fn called(expr: &syn::Expr) -> Option<&syn::Ident> {
    match expr {
        syn::Expr::MethodCall(it) => Some(&it.method),
        syn::Expr::Call(it) => syntax::path(&it.func).map(syntax::last),
        _ => None,
    }
}
