//! A copy of a closure, or of an inner function, has another type, which generic code can read
//! through `std::any`. So each is followed until it is used up, or its type is erased.

use super::effects::with_callees;
use super::findings::Findings;
use super::macros;
use super::subject::Stage;
use crate::resolve::{Callee, Function, Head, Scope, Ty, Usage, Walker, standard};
use crate::resolve::{Resolver, walk_block, walk_expr, walk_statement};
use crate::syntax::variables::{self, words};
use crate::syntax::{self, graph, is_in, is_punct};
use proc_macro2::Span;
use quote::ToTokens;
use std::cell::RefCell;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Item, Pat, Stmt};

/// All that the standard library offers for reading a type.
const READING_TYPES: [&str; 5] = ["type_name", "type_name_of_val", "TypeId", "type_id", "Any"];

/// The methods that take apart what their function returns.
const FLATTENING: &str = "flat_map filter_map and_then find_map";

/// The functions of `std::iter` that make an iterator of a function.
const GENERATING: &str = "from_fn repeat_with once_with successors";

pub fn check(findings: &mut Findings) {
    let (resolver, stages) = (findings.subject.resolver, findings.stages.clone());
    let followed: Followed = Followed::default();
    let copied = stages.iter().filter(|it| it.is_copied);
    let escapes: Vec<Span> =
        copied.filter_map(|it| escape(resolver, it.written, None, &followed)).collect();
    if escapes.is_empty() || is_never_read(&stages, resolver) {
        return;
    }
    for span in escapes {
        findings.unknown(
            span,
            "nothing reads the type of this closure or inner function, which a copy does not keep",
            "Move it to a function of the module that is no stage",
        );
    }
}

/// Whether all the code that could be given a closure of the `stages` is in sight, and reads no type.
fn is_never_read<'a>(stages: &[Stage<'a>], resolver: &'a Resolver<'a>) -> bool {
    let declarations = &resolver.declarations;
    let stays_inside = |stage: &Stage<'a>| {
        let all =
            with_callees((Some(stage.written), resolver.summary(stage.written)), resolver, true);
        let is_standard = |it: &syn::Macro| declarations.is_standard_macro(&it.path);
        all.iter().all(|(function, summary)| {
            summary.unseen.is_empty()
                && !summary.wraps_closure
                && function.is_none_or(|it| macros::calls_in(it.block).iter().all(is_standard))
        })
    };
    // The composition's caller gets a closure only inside a value of one of these types.
    let is_plain_data = |root: &Function| {
        let given = root.inputs.iter().chain([&root.output]).flat_map(Ty::parts).cloned();
        let inside =
            |it: &Ty| Vec::from_iter(declarations.fields(it).iter().flat_map(Ty::parts).cloned());
        graph::reachable_by(given, inside, |a, b| a.head == b.head).iter().all(|it| {
            matches!(it.head, Head::Own(_) | Head::Ref | Head::Mut | Head::Tuple)
                || it.is_standard() && it.head != Head::Iterator
        })
    };
    READING_TYPES.iter().all(|it| !declarations.words().contains(*it))
        && (declarations.is_whole_program()
            || is_plain_data(stages[0].written) && stages.iter().all(stays_inside))
}

/// The parameters that a closure has been followed into, and whether it was behind a pointer.
type Followed<'a> = RefCell<Vec<(&'a Ident, bool)>>;

/// A value whose type may include that of a closure.
#[derive(Clone, Copy)]
struct Held {
    /// Where the closure is.
    span: Span,
    /// How many data structures or functions stand around the closure, or around its iterator.
    layers: usize,
    /// Whether it is behind a pointer, which a coercion may give the methods of any trait.
    is_behind_pointer: bool,
}

/// A part of the expression at hand that gives such a value.
struct Part {
    expr: *const Expr,
    held: Held,
    /// Whether it becomes the value of the whole, and is not only tested.
    is_value: bool,
}

struct Follower<'a, 'f> {
    resolver: &'a Resolver<'a>,
    scope: Scope<'a>,
    /// What a `return` gives. That of a closure is unknown.
    output: Ty,
    /// The functions that are declared in the body.
    inner: Vec<&'a Ident>,
    /// Whether it follows the closures of this function, and not one that it is given.
    is_stage: bool,
    followed: &'f Followed<'a>,
    variables: Vec<(Ident, Held)>,
    parts: Vec<Part>,
    /// Where the parts of the expression or statement at hand start.
    first: usize,
    /// What the `for` loop at hand runs through.
    iterated: *const Expr,
    escape: Option<Span>,
}

/// The first closure that `function` lets go where it cannot be followed: one of its own, or else
/// that which it is `given` as the parameter of some name.
fn escape<'a>(
    resolver: &'a Resolver<'a>,
    function: &'a Function<'a>,
    given: Option<(Ident, Held)>,
    followed: &Followed<'a>,
) -> Option<Span> {
    let items: Vec<&Item> = syntax::items_of(function.block).filter(|_| given.is_none()).collect();
    let inner = items.iter().filter_map(|it| match it {
        Item::Fn(own) => resolver.functions.of_item(own),
        _ => None,
    });
    let mut follower = Follower {
        resolver,
        scope: resolver.scope(function),
        output: function.output.clone(),
        inner: inner.clone().map(Function::name).collect(),
        is_stage: given.is_none(),
        followed,
        variables: given.into_iter().collect(),
        parts: Vec::new(),
        first: 0,
        iterated: std::ptr::null(),
        escape: None,
    };
    for item in &items {
        if let Item::Const(own) = item {
            let ty: Ty = follower.scope.read(&own.ty);
            follower.expr(&mut (*own.expr).clone(), Usage::Moved(ty));
        }
    }
    let kept: Option<Span> = follower.parts.first().map(|it| it.held.span);
    walk_block(&mut follower, &mut function.block.clone(), &function.output);
    let returned = follower.parts.iter().find(|it| !follower.loses(&function.output, it.held));
    (follower.escape.or(kept).or(returned.map(|it| it.held.span)))
        .or_else(|| inner.filter_map(|it| escape(resolver, it, None, followed)).next())
}

impl<'a> Walker<'a> for Follower<'a, '_> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn output(&self) -> Ty {
        self.output.clone()
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        let is_iterated: bool = std::ptr::eq(self.iterated, expr);
        let outer: usize = std::mem::replace(&mut self.first, self.parts.len());
        let output: Option<Ty> = matches!(expr, Expr::Closure(_) | Expr::Async(_))
            .then(|| std::mem::take(&mut self.output));
        if let Expr::ForLoop(it) = expr {
            self.iterated = &*it.expr;
        }
        walk_expr(self, expr, usage.clone());
        output.into_iter().for_each(|it| self.output = it);
        self.iterated = std::ptr::null();
        let parts: Vec<Part> = self.parts.split_off(std::mem::replace(&mut self.first, outer));
        let held: Option<Held> = self.value(expr, &parts).unwrap_or_else(|it| {
            self.escape.get_or_insert(it.span);
            None
        });
        // A pointer may yet be put around a part.
        let is_value: bool = matches!(usage, Usage::Part(_));
        let is_gone = |it: &Held| {
            let is_behind_pointer: bool = it.is_behind_pointer || is_value;
            is_iterated && it.layers == 0
                || self.loses(&usage.expected(), Held { is_behind_pointer, ..*it })
        };
        let part = held.filter(|it| !is_gone(it)).map(|held| Part { expr, held, is_value });
        self.parts.extend(part);
    }

    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        let outer: usize = std::mem::replace(&mut self.first, self.parts.len());
        walk_statement(self, statement, value);
        if value.is_none() {
            self.parts.truncate(self.first);
        }
        self.first = outer;
    }

    fn pattern(&mut self, pattern: &mut Pat, _: &Ty, _: bool) {
        // What matches a variant is no iterator, so a method such as `map` has kept no closure in it.
        let is_variant: bool = matches!(pattern, Pat::TupleStruct(_));
        let tested = self.parts[self.first..].iter().filter(|it| !it.is_value).map(|it| it.held);
        if let Some(held) = tested.filter(|it| it.layers > 0 || !is_variant).reduce(Held::or) {
            let is_opened: bool = is_variant || matches!(pattern, Pat::Tuple(_));
            let held = Held { layers: held.layers.saturating_sub(is_opened.into()), ..held };
            let binders = syntax::binders(|visit| visit.visit_pat(pattern)).into_iter();
            let lent = |it: &syn::PatIdent| held.is_behind_pointer || it.by_ref.is_some();
            let bound =
                binders.map(|it| (it.ident.clone(), Held { is_behind_pointer: lent(it), ..held }));
            self.variables.extend(bound);
        }
    }
}

impl Held {
    fn new(span: Span) -> Held {
        Held { span, layers: 0, is_behind_pointer: false }
    }

    fn or(self, other: Held) -> Held {
        let is_behind_pointer: bool = self.is_behind_pointer || other.is_behind_pointer;
        Held { layers: self.layers.max(other.layers), is_behind_pointer, ..self }
    }

    fn wrapped(self) -> Held {
        Held { layers: self.layers + 1, ..self }
    }

    /// A structure around a closure may have code of its own for anything that is done to it.
    fn bare(self) -> Result<Held, Held> {
        if self.layers == 0 { Ok(self) } else { Err(self) }
    }
}

impl<'a> Follower<'a, '_> {
    /// What the value of `expr` holds, or the closure that it lets go.
    fn value(&mut self, expr: &Expr, parts: &[Part]) -> Result<Option<Held>, Held> {
        let of =
            |wanted: &Expr| parts.iter().find(|it| std::ptr::eq(it.expr, wanted)).map(|it| it.held);
        let all: Option<Held> = parts.iter().map(|it| it.held).reduce(Held::or);
        let own: Option<Held> = self.is_stage.then(|| Held::new(expr.span()));
        match (expr, all) {
            (Expr::Path(it), _) => Ok(match self.scope.variable(expr) {
                Some(variable) => self.held_by(|it| syntax::same_token(it, &variable.ident)),
                None => own.filter(|_| self.inner.contains(&syntax::last(&it.path))),
            }),
            (Expr::Closure(_) | Expr::Async(_), _) => {
                // A closure's type includes those of the variables that it captures, but shows none.
                Ok(all.map(Held::wrapped).or(own))
            }
            (Expr::Macro(it), _) => self.macro_call(expr, &it.mac, all),
            (_, None) => Ok(None),
            (Expr::Paren(_) | Expr::Group(_) | Expr::Block(_), all) => Ok(all),
            (Expr::If(_) | Expr::Match(_) | Expr::While(_) | Expr::ForLoop(_), _) => {
                Ok(parts.iter().filter(|it| it.is_value).map(|it| it.held).reduce(Held::or))
            }
            (Expr::Tuple(_) | Expr::Struct(_), Some(held)) => Ok(Some(held.wrapped())),
            (Expr::Try(_), Some(held)) => Ok(Some(held).filter(|it| it.layers > 0)),
            (Expr::Reference(_), Some(held)) => {
                Ok(Some(Held { is_behind_pointer: true, ..held.bare()? }))
            }
            (Expr::Call(it), Some(held)) => self.call(it, held, it.args.iter().map(of).collect()),
            (Expr::MethodCall(it), Some(held)) => {
                let given = std::iter::once(&*it.receiver).chain(&it.args).map(of);
                self.method_call(it, held, given.collect())
            }
            (_, Some(held)) => Err(held),
        }
    }

    fn held_by(&self, is_meant: impl Fn(&Ident) -> bool) -> Option<Held> {
        self.variables.iter().filter(|it| is_meant(&it.0)).map(|it| it.1).reduce(Held::or)
    }

    fn call(
        &mut self,
        call: &syn::ExprCall,
        held: Held,
        given: Vec<Option<Held>>,
    ) -> Result<Option<Held>, Held> {
        let first: Ty = call.args.first().map(|it| self.scope.type_of(it)).unwrap_or_default();
        let path: Option<&syn::Path> = syntax::path(&call.func);
        match self.scope.callee(&call.func, &first) {
            Callee::Function(own) => self.follow(own, &given),
            Callee::Constructor => Ok(Some(held.wrapped())),
            Callee::Variable if given.iter().all(Option::is_none) => {
                Ok(Some(held).filter(|it| it.layers > 0))
            }
            Callee::Standard if path.is_some_and(|it| self.scope.made_pointer(it).is_some()) => {
                Ok(Some(Held { is_behind_pointer: true, ..held }))
            }
            Callee::Standard
                if path.is_some_and(|it| is_in(GENERATING, syntax::last(it)))
                    && given[..given.len() - 1].iter().all(Option::is_none) =>
            {
                held.bare().map(Some)
            }
            _ => Err(held),
        }
    }

    /// `given` has what the receiver holds, and then each argument.
    fn method_call(
        &mut self,
        call: &syn::ExprMethodCall,
        held: Held,
        mut given: Vec<Option<Held>>,
    ) -> Result<Option<Held>, Held> {
        let (name, receiver): (&Ident, Ty) = (&call.method, self.receiver(call));
        let has_namesake: bool = self.scope.functions.methods_named(name).next().is_some();
        match self.scope.method(&receiver, name) {
            Callee::Function(own) => return self.follow(own, &given),
            Callee::Standard => {}
            _ if self.scope.is_in_sight(call, &receiver) && !has_namesake => {}
            _ => return Err(held),
        }
        if standard::stores(name) && self.loses(&receiver, held) {
            return Ok(None);
        }
        if let ([_, Some(function)], true) = (&mut given[..], is_in(FLATTENING, name)) {
            function.layers = function.layers.saturating_sub(1);
        }
        let is_kept: bool = standard::is_adapter(name) && !receiver.target().0.is_fallible()
            || is_in("by_ref clone", name)
            || is_in(standard::SPLITTING, name);
        for (index, own) in given.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?)))
        {
            let is_run: bool = match index {
                0 => is_kept || !is_in(standard::OF_POINTERS, name),
                _ if index + 1 < given.len() => name == "map_or_else",
                _ => is_kept || standard::only_runs_last(name),
            };
            own.bare().and(if is_run { Ok(()) } else { Err(own) })?;
        }
        Ok(is_kept.then(|| Held::new(held.span)))
    }

    /// Only standard types take `?`, so a type of another file that does is an alias of one.
    fn receiver(&mut self, call: &syn::ExprMethodCall) -> Ty {
        let ty: Ty = self.scope.type_of(&call.receiver);
        let tries =
            |it: &'a Function<'a>| self.resolver.summary(it).tried.iter().any(|own| own.1 == ty);
        let is_alias: bool =
            matches!(ty.head, Head::Foreign(_)) && self.resolver.functions.all.iter().any(tries);
        if is_alias { Ty::standard("Result", [Ty::default(), Ty::default()]) } else { ty }
    }

    fn macro_call(
        &self,
        expr: &Expr,
        call: &syn::Macro,
        all: Option<Held>,
    ) -> Result<Option<Held>, Held> {
        let used: Vec<String> = variables::uses(expr);
        let named: Option<Held> = self.held_by(|it| used.contains(&it.to_string()));
        if self.scope.declarations.is_standard_macro(&call.path) {
            return match all.into_iter().chain(named.filter(|it| it.layers > 0)).reduce(Held::or) {
                Some(held) if call.path.is_ident("vec") => Ok(Some(held.wrapped())),
                Some(held) => held.bare().map(|_| None),
                None => Ok(None),
            };
        }
        let code = syntax::leaves(self.scope.declarations.with_rules(call.to_token_stream()));
        let may_make = |it: &proc_macro2::TokenTree| {
            is_punct(it, '|') || self.inner.iter().any(|own| syntax::is_word(it, &own.to_string()))
        };
        let made =
            (self.is_stage && code.iter().any(may_make)).then(|| Held::new(call.path.span()));
        named.or(made).map_or(Ok(None), Err)
    }

    /// Follows what is `given` to a function of the file, which must do nothing else with its type.
    fn follow(
        &self,
        function: &'a Function<'a>,
        given: &[Option<Held>],
    ) -> Result<Option<Held>, Held> {
        let inputs = function.signature.inputs.iter().zip(given).enumerate();
        for (index, input, held) in inputs.filter_map(|(index, it)| Some((index, it.0, (*it.1)?))) {
            let syn::FnArg::Typed(syn::PatType { pat, .. }) = input else { return Err(held) };
            let Pat::Ident(name) = &**pat else { return Err(held) };
            let ty: &Ty = function.inputs[index].target().0;
            let others = function.inputs.iter().chain([&function.output]).flat_map(Ty::parts);
            let is_only_use: bool = match &ty.head {
                Head::Parameter(own) => {
                    others.filter(|it| it.head == ty.head).count() == 1
                        && !words(
                            self.scope.declarations.with_rules(function.block.to_token_stream()),
                        )
                        .contains(own)
                        && function.signature.generics.type_params().any(|it| it.ident == own)
                }
                // An `impl Trait`, which no other place can name.
                head => {
                    matches!(head, Head::Bounded | Head::Iterator)
                        && words(input.to_token_stream()).contains("impl")
                }
            };
            is_only_use.then_some(held).ok_or(held)?.bare()?;
            let (key, given) = ((&name.ident, held.is_behind_pointer), (name.ident.clone(), held));
            let is_key = |it: &(&Ident, bool)| std::ptr::eq(it.0, key.0) && it.1 == key.1;
            if !self.followed.borrow().iter().any(is_key) {
                self.followed.borrow_mut().push(key);
                escape(self.resolver, function, Some(given), self.followed)
                    .map_or(Ok(()), |_| Err(held))?;
            }
        }
        Ok(None)
    }

    /// Whether nothing is left of the closure's type, once `held` has the type `ty`.
    fn loses(&self, ty: &Ty, held: Held) -> bool {
        ty.parts().into_iter().all(|part| match &part.head {
            Head::Ref | Head::Mut | Head::Slice | Head::Tuple | Head::Array | Head::Never => true,
            Head::Primitive(_) | Head::Standard(_) | Head::Function => true,
            Head::Bounded => !part.arguments.is_empty(),
            // These may have a trait object inside.
            Head::Foreign(_) | Head::Error(_) | Head::Parameter(_) => !held.is_behind_pointer,
            Head::Own(_) => {
                let generics = self.scope.declarations.generics(part);
                !held.is_behind_pointer
                    && generics.is_some_and(|it| it.type_params().count() == part.arguments.len())
            }
            Head::Unknown | Head::Number | Head::Iterator | Head::Closure => false,
        })
    }
}
