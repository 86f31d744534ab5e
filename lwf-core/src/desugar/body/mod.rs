//! Translating the body of one function.
//!
//! The walk goes only where the core sees structure: not into closures, nor into loops that stay
//! loops. What it does not recognise stays as it is written.

mod advice;
mod blocks;
mod calls;
mod chains;
mod choices;
mod closures;
mod counts;
mod exits;
mod failures;
mod field_reads;
mod fields;
mod filling;
mod guards;
mod inference;
mod joins;
mod jumps;
mod lists;
mod loops;
mod options;
mod outlining;
mod pushes;
mod sinks;
mod workers;

pub use outlining::Kind;
pub use workers::{Worker, workers};

use super::checks::Check;
use super::nodes::Nodes;
use super::shadows;
use crate::resolve::Ty;
use crate::resolve::{Declarations, HOME, Namespace};
use crate::resolve::{Field, Scope};
use crate::resolve::{Function, Functions};
use crate::syntax::imports;
use crate::syntax::variables::{Each, Fresh, visit_arguments, words};
use crate::syntax::{self, items_of};
use proc_macro2::{Span, TokenTree};
use quote::ToTokens;
use std::cell::Cell;
use std::collections::BTreeMap;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Item, ItemFn, Pat, Stmt, parse_quote};

/// A function in the core, and what came of translating it.
#[derive(Default)]
pub struct Translated {
    /// `None` if it was in the core already.
    pub function: Option<ItemFn>,
    /// The functions that its loops have become.
    pub outlined: Vec<ItemFn>,
    /// What each of them was, and each that is still being translated.
    pub kinds: BTreeMap<String, Kind>,
    pub callees: Vec<Ident>,
    /// What had to stay out of the core, and how to write it instead.
    pub notes: Vec<syn::Error>,
    /// The children that are built whatever the search finds.
    pub kept: Vec<syn::Error>,
    pub checks: Vec<Check>,
    /// What it takes for granted, and nothing can confirm.
    pub doubts: Vec<syntax::Assumption>,
    /// The fields whose lengths it asks for.
    pub counted: Vec<Field>,
    /// What was translated, which has no variable that hides another.
    pub source: Option<ItemFn>,
    /// Whether it has a place where [`Context::reveals`] makes a difference.
    pub can_reveal: Cell<bool>,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub declarations: &'a Declarations<'a>,
    pub functions: &'a Functions<'a>,
    pub nodes: &'a Nodes,
    pub compositions: &'a [Ident],
    /// Whether branches that call no stage are opened up too.
    pub reveals: bool,
    /// The fields whose lengths some consumer asks for.
    pub counted: &'a [Field],
    pub workers: &'a [Worker],
}

impl<'a> Context<'a> {
    /// That of the first reading.
    pub fn new(
        declarations: &'a Declarations,
        functions: &'a Functions,
        nodes: &'a Nodes,
        compositions: &'a [Ident],
    ) -> Context<'a> {
        Context {
            declarations,
            functions,
            nodes,
            compositions,
            reveals: false,
            counted: &[],
            workers: &[],
        }
    }
}

pub fn translate(function: &Function, context: &Context, fresh: Fresh) -> Translated {
    let (mut body, mut item) = match Body::new(function, context, fresh) {
        Ok(started) => started,
        Err(note) => return Translated { notes: vec![note], ..Translated::default() },
    };
    let source: ItemFn = item.clone();
    body.block_after(0, &mut item.block, &body.output());
    if let Some(note) = body.obstacle {
        return Translated {
            notes: vec![note],
            callees: body.found.callees,
            can_reveal: body.found.can_reveal,
            ..Translated::default()
        };
    }
    let (source, function) = (item.block != source.block).then_some((source, item)).unzip();
    Translated { function, source, ..body.found }
}

/// An item in a body could give one of the module's names another meaning.
fn check_items(function: &ItemFn, context: &Context) -> syn::Result<()> {
    let is_free = |name: &Ident| {
        context.functions.named(name).is_none()
            && !matches!(
                context.declarations.find(name, Namespace::Types, HOME),
                Some(crate::resolve::Meaning::Item(..))
            )
    };
    let is_harmless = |item: &&Item| match item {
        Item::Use(it) => imports(it).iter().flat_map(|it| &it.name).all(is_free),
        Item::Const(_) | Item::Static(_) => true,
        Item::Fn(it) => is_free(&it.sig.ident),
        _ => false,
    };
    let mut nested: Option<Item> = None;
    Each(&mut |expr: &mut Expr| {
        if let Expr::Block(it) = expr {
            nested = nested.take().or(items_of(&it.block).find(|it| !is_harmless(it)).cloned());
        }
        true
    })
    .visit_block_mut(&mut function.block.clone());
    let found: Option<&Item> =
        items_of(&function.block).find(|it| !is_harmless(it)).or(nested.as_ref());
    found.map_or(Ok(()), |it| Err(syn::Error::new_spanned(it, "move this item out to the module")))
}

/// What the place of an expression expects.
#[derive(Clone, Default)]
struct Want {
    ty: Ty,
    /// Whether the expression is what the function returns.
    is_output: bool,
}

impl From<Ty> for Want {
    fn from(ty: Ty) -> Want {
        Want { ty, is_output: false }
    }
}

struct Body<'a> {
    scope: Scope<'a>,
    context: &'a Context<'a>,
    function: &'a Function<'a>,
    fresh: Fresh,
    found: Translated,
    /// The variables that the function, or the part of it being translated, is given.
    subjects: Vec<Ident>,
    /// The children that are looked at and also handed on.
    partly_read: Vec<Ident>,
    /// Why the function has to stay as it is after all.
    obstacle: Option<syn::Error>,
    has_attributes: bool,
    /// Whether this is inside a choice that has been given a function.
    is_choosing: bool,
}

impl<'a> Body<'a> {
    /// The start of the translation, and `function` with no variable that hides another.
    fn new(
        function: &'a Function,
        context: &'a Context,
        mut fresh: Fresh,
    ) -> syn::Result<(Body<'a>, ItemFn)> {
        let mut item: ItemFn = function.item();
        match function.method() {
            Some(method) => method.obstacle.clone().map_or(Ok(()), Err)?,
            None => {
                shadows::unshadow(&mut item, Vec::new(), context.declarations.content, &mut fresh)?
            }
        }
        check_items(&item, context)?;
        let mut scope = Scope::new(context.declarations, context.functions, function);
        scope.counted = Some(super::COUNTED);
        let worker = context.workers.iter().find(|it| it.item.sig.ident == item.sig.ident);
        for (index, (input, ty)) in item.sig.inputs.iter().zip(&function.inputs).enumerate() {
            if let syn::FnArg::Typed(typed) = input {
                scope.bind(&typed.pat, ty);
            }
            if let (Some(field), Some(own)) =
                (worker.and_then(|it| it.field(index)), scope.variables.last_mut())
            {
                own.field = Some(field);
            }
        }
        let subjects: Vec<Ident> = scope.variables.iter().map(|it| it.ident.clone()).collect();
        let has_attributes: bool = item.block.to_token_stream().to_string().contains('#');
        let (found, partly_read, obstacle) = Default::default();
        let body = Body {
            scope,
            context,
            function,
            fresh,
            found,
            subjects,
            partly_read,
            obstacle,
            has_attributes,
            is_choosing: false,
        };
        Ok((body, item))
    }

    fn expr(&mut self, expr: &mut Expr, want: &Want) {
        if self.is_attributed(expr) || self.lift_cases(expr, want) {
            return;
        }
        if let Some(simpler) = self.simpler(expr, want) {
            *expr = simpler;
            return self.expr(expr, want);
        }
        if self.lift_choice(expr, want) {
            return;
        }
        let is_choice: bool = self.chooses_among_nodes(expr, want);
        self.parts(expr, want);
        if is_choice && !self.has_own_call(expr) && self.may_reveal() {
            self.reveal(expr);
        }
    }

    fn parts(&mut self, expr: &mut Expr, want: &Want) {
        let outside: usize = self.scope.variables.len();
        self.note_field_read(expr);
        // One branch that is a number makes the others that number too, such as a bare `sum()`.
        let is_open: bool = matches!(expr, Expr::If(_) | Expr::Match(_)) && !want.ty.is_known();
        let number: Option<Ty> = is_open.then(|| self.scope.type_of(expr)).filter(Ty::is_number);
        let number: Option<Want> = number.map(|ty| Want { ty, is_output: want.is_output });
        let want: &Want = number.as_ref().unwrap_or(want);
        match expr {
            Expr::Paren(it) => self.expr(&mut it.expr, want),
            Expr::Group(it) => self.expr(&mut it.expr, want),
            Expr::Block(it) if it.label.is_none() => self.block_after(outside, &mut it.block, want),
            Expr::If(it) => {
                self.condition(&mut it.cond);
                self.block_after(outside, &mut it.then_branch, want);
                it.else_branch.iter_mut().for_each(|(_, it)| self.expr(it, want));
            }
            Expr::Match(it) => {
                let matched: Ty = self.operand(&mut it.expr);
                for arm in &mut it.arms {
                    self.note_guard(&arm.pat, &matched);
                    self.pattern(&mut arm.pat, &matched);
                    let mut block: Block = as_block(&arm.body);
                    self.block_after(outside, &mut block, want);
                    if block != as_block(&arm.body) {
                        (*arm.body, arm.comma) = (syntax::block(block), Some(Default::default()));
                    }
                }
            }
            Expr::Return(it) => it.expr.iter_mut().for_each(|it| self.expr(it, &self.output())),
            Expr::Try(it) => {
                self.expr(&mut it.expr, &self.function.output.holding(want.ty.clone()).into())
            }
            Expr::ForLoop(_) => self.consuming_loop(expr),
            Expr::Call(it) => self.call(it, &want.ty),
            Expr::Struct(it) => self.structure(it, &want.ty),
            Expr::Tuple(it) => {
                let parts = it.elems.iter_mut().enumerate();
                parts.for_each(|(index, it)| self.expr(it, &want.ty.argument(index).into()));
            }
            Expr::Macro(it) if syntax::plain_arguments(&it.mac).is_some() => {
                visit_arguments(&mut it.mac, |argument| self.expr(argument, &Want::default()));
            }
            Expr::MethodCall(it) => {
                self.note_method(it);
                visit_mut::visit_expr_mut(&mut Operands(self), expr);
            }
            Expr::Assign(it) => {
                let ty: Ty = self.scope.type_of(&it.left);
                self.note_assignment(&it.left, &ty);
                self.expr(&mut it.right, &ty.into());
            }
            Expr::Array(_)
            | Expr::Binary(_)
            | Expr::Cast(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::Range(_)
            | Expr::Reference(_)
            | Expr::Unary(_) => {
                self.note_index(expr);
                visit_mut::visit_expr_mut(&mut Operands(self), expr);
            }
            _ => {}
        }
    }

    /// `expr` in a form that is nearer to the core, if it is not there yet.
    fn simpler(&mut self, expr: &Expr, want: &Want) -> Option<Expr> {
        (self.without_failure(expr, want))
            .or_else(|| self.as_call(expr, &want.ty))
            .or_else(|| self.name_optional_tree(expr))
            .or_else(|| self.as_match(expr, &want.ty))
            .or_else(|| self.as_loop(expr, &want.ty, None))
            .or_else(|| self.guard_as_if(expr))
            .or_else(|| self.extending(expr))
            .or_else(|| self.unchained(expr, false))
            .or_else(|| self.as_list(expr, &want.ty))
            .or_else(|| self.name_base(expr))
    }

    /// Translates an expression that nothing is expected of, and gives its type.
    fn operand(&mut self, expr: &mut Expr) -> Ty {
        let ty: Ty = self.scope.type_of(expr);
        self.expr(expr, &Want::default());
        ty
    }

    fn condition(&mut self, condition: &mut Expr) {
        match condition {
            Expr::Let(it) => {
                let matched: Ty = self.operand(&mut it.expr);
                self.pattern(&mut it.pat, &matched);
            }
            Expr::Binary(it) if matches!(it.op, syn::BinOp::And(_)) => {
                self.condition(&mut it.left);
                self.condition(&mut it.right);
            }
            other => self.expr(other, &Want::default()),
        }
    }

    /// Asked last, since a second reading is made only if this was.
    fn may_reveal(&self) -> bool {
        self.found.can_reveal.set(true);
        self.context.reveals
    }

    fn output(&self) -> Want {
        Want { ty: self.function.output.clone(), is_output: true }
    }

    /// An attribute may switch code off, so what has one is not taken apart.
    fn is_attributed(&self, syntax: &impl ToTokens) -> bool {
        let first = || syntax.to_token_stream().into_iter().next();
        self.has_attributes && matches!(first(), Some(TokenTree::Punct(it)) if it.as_char() == '#')
    }

    fn note(&mut self, span: Span, text: impl std::fmt::Display) {
        self.found.notes.push(syn::Error::new(span, text));
    }

    /// Whether the module defines this macro with one of these words in its rules.
    fn macro_has(&self, call: &syn::Macro, wanted: &[&str]) -> bool {
        self.context.declarations.content.iter().any(|item| match item {
            Item::Macro(it) if it.ident.as_ref() == call.path.get_ident() => {
                wanted.iter().any(|word| words(it.mac.tokens.clone()).contains(*word))
            }
            _ => false,
        })
    }
}

/// Translates the expressions directly inside another.
struct Operands<'b, 'a>(&'b mut Body<'a>);

impl VisitMut for Operands<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let before = std::mem::discriminant(expr);
        self.0.expr(expr, &Want::default());
        if std::mem::discriminant(expr) != before && !matches!(expr, Expr::Call(_)) {
            *expr = parse_quote!((#expr));
        }
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
}

fn as_block(expr: &Expr) -> Block {
    match expr {
        Expr::Block(it) if it.label.is_none() && it.attrs.is_empty() => it.block.clone(),
        other => {
            Block { brace_token: Default::default(), stmts: vec![Stmt::Expr(other.clone(), None)] }
        }
    }
}

fn ascribe(local: &mut syn::Local, ty: syn::Type) {
    let (attrs, colon_token) = Default::default();
    let (pat, ty) = (Box::new(local.pat.clone()), Box::new(ty));
    local.pat = Pat::Type(syn::PatType { attrs, pat, colon_token, ty });
}

/// The pattern of a `let`, and the type that it is given.
fn declared(pattern: &Pat) -> (&Pat, Option<&syn::Type>) {
    match pattern {
        Pat::Type(typed) => (&typed.pat, Some(&typed.ty)),
        other => (other, None),
    }
}

/// `statements` as one expression.
fn together(statements: &[Stmt]) -> Expr {
    syntax::block(Block { brace_token: Default::default(), stmts: statements.to_vec() })
}

/// Calls `visit` on each expression that may be the value of `expr`.
fn for_each_tail(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    let has_tail = |block: &Block| matches!(block.stmts.last(), Some(Stmt::Expr(_, None)));
    let in_block = |block: &mut Block, visit: &mut dyn FnMut(&mut Expr)| {
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
            for_each_tail(tail, visit);
        }
    };
    match expr {
        Expr::Paren(it) => for_each_tail(&mut it.expr, visit),
        Expr::Block(it) if it.label.is_none() && has_tail(&it.block) => {
            in_block(&mut it.block, visit)
        }
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. })
            if has_tail(then_branch) =>
        {
            in_block(then_branch, visit);
            let mut block: Block = as_block(otherwise);
            if has_tail(&block) {
                in_block(&mut block, visit);
                **otherwise = together(&block.stmts);
            } else {
                visit(otherwise);
                **otherwise = together(&as_block(otherwise).stmts);
            }
        }
        Expr::Match(it) => it.arms.iter_mut().for_each(|arm| {
            arm.comma = Some(Default::default());
            for_each_tail(&mut arm.body, visit);
        }),
        other => visit(other),
    }
}
