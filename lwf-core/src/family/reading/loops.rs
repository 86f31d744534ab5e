//! A loop is read as a function that calls itself last.
//!
//! The loop must stand in a block whose value is the function's, and change its variables only by
//! assigning them whole, in statements of their own. An assignment is then a new variable, and the
//! next iteration a call.

use super::trees::Reader;
use crate::resolve::{Scope, Ty, Usage, Walker, standard, walk_expr, walk_statement};
use crate::syntax::variables::{contains, uses, words};
use crate::syntax::{self, bare};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, Ident, Pat, Signature, Stmt, Type, parse_quote, parse_quote_spanned};

/// The function that a loop becomes. Its body is the last statement of the block that it was in.
pub struct Driver {
    name: Ident,
    variables: Vec<(Ident, Type)>,
    /// Those of them that the loop assigns.
    changing: Vec<Ident>,
    /// The statements after the loop.
    after: Vec<Stmt>,
}

impl Reader<'_, '_> {
    /// Writes the first loop of `block`, and all after it, as one iteration that ends in a call.
    /// With a `signature`, the block is the whole body, and may change the parameters.
    pub fn unroll(
        &mut self,
        block: &mut Block,
        signature: Option<&mut Signature>,
    ) -> Option<Driver> {
        let is_loop = |it: &Stmt| {
            matches!(it, Stmt::Expr(Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_), _))
        };
        let position: usize = block.stmts.iter().position(is_loop)?;
        let (mut start, mut rest) =
            (block.stmts[..position].to_vec(), block.stmts[position..].to_vec());
        let is_plain: bool = self.function.is_own
            && self.function.signature.generics.params.is_empty()
            && self.calls_module(&parse_quote!({ #(#rest)* }))
            && syntax::items_of(block).next().is_none()
            && syntax::macros_called(quote!(#(#rest)*))
                .iter()
                .all(|it| self.scope.declarations.is_standard_macro(it));
        is_plain.then_some(())?;
        let mut free = Free { scope: self.scope.clone(), outside: 0, found: BTreeSet::new() };
        start.iter().for_each(|it| free.statement(&mut it.clone(), None));
        if let Stmt::Expr(Expr::ForLoop(each), _) = &rest[0] {
            let outer: Scope = std::mem::replace(&mut self.scope, free.scope.clone());
            let stepped: Option<[Stmt; 2]> = self.stepped(each);
            self.scope = outer;
            let [cursor, looping] = stepped?;
            free.statement(&mut cursor.clone(), None);
            start.push(cursor);
            rest[0] = looping;
        }
        let (start, fixed): (&[Stmt], usize) =
            (&start, if signature.is_some() { 0 } else { self.scope.variables.len() });
        free.outside = free.scope.variables.len();
        rest.iter_mut().for_each(|it| free.statement(it, None));
        let (mut variables, mut changing): (Vec<(Ident, Type)>, Vec<Ident>) = Default::default();
        let declared = |name: &Ident| -> Option<Type> {
            let is_local: bool =
                syntax::binders(|visit| start.iter().for_each(|it| visit.visit_stmt(it)))
                    .iter()
                    .any(|it| it.ident == *name);
            let mut inputs =
                syntax::inputs(self.function.signature).filter(|_| !is_local && fixed == 0);
            inputs.find(|it| it.0 == Some(name)).map(|it| it.1.clone())
        };
        for (&index, own) in free.found.iter().map(|it| (it, &free.scope.variables[*it])) {
            (!own.mutable || index >= fixed && !is_changed(start, &own.ident)).then_some(())?;
            variables.push((
                own.ident.clone(),
                self.imports.write(&own.ty).or_else(|| declared(&own.ident))?,
            ));
            changing.extend(own.mutable.then(|| own.ident.clone()));
        }
        let stem: String = format!("{}_loop", syntax::unraw(self.function.name()));
        let name: Ident = self.imports.fresh.clone().name(&stem, rest[0].span());
        let driver = Driver { name, variables, changing, after: rest[1..].to_vec() };
        let iteration: Expr = match &rest[0] {
            _ if driver.changing.iter().any(|it| is_changed(&driver.after, it)) => return None,
            Stmt::Expr(Expr::Loop(it), semicolon)
                if it.label.is_none() && (semicolon.is_none() || !driver.after.is_empty()) =>
            {
                driver.block(&it.body.stmts)?
            }
            Stmt::Expr(Expr::While(syn::ExprWhile { label: None, cond, body, .. }), _) => {
                driver.last(&parse_quote!(if #cond #body else { break }))?
            }
            _ => return None,
        };
        block.stmts = [start, &[Stmt::Expr(iteration, None)]].concat();
        self.imports.fresh.0.insert(driver.name.to_string());
        let inputs = signature.into_iter().flat_map(|it| &mut it.inputs).filter_map(|it| {
            if let syn::FnArg::Typed(own) = it { Some(&mut *own.pat) } else { None }
        });
        let locals = block
            .stmts
            .iter_mut()
            .filter_map(|it| if let Stmt::Local(own) = it { Some(&mut own.pat) } else { None });
        inputs.chain(locals).for_each(|it| Freeze(&driver.changing).visit_pat_mut(it));
        self.scope
            .variables
            .iter_mut()
            .skip(fixed)
            .for_each(|it| it.mutable &= !driver.changing.contains(&it.ident));
        Some(driver)
    }

    /// A `for` loop over a list of trees, as a cursor and a `loop`.
    fn stepped(&mut self, each: &syn::ExprForLoop) -> Option<[Stmt; 2]> {
        let list: &Expr =
            self.step(&each.expr, standard::LISTING).map_or(&each.expr, |it| &it.receiver);
        let element: Type = self.element(list).and_then(|it| self.imports.write(&it))?;
        let ty: Type = match standard::item(&self.scope.type_of(&each.expr)).is_reference() {
            true => parse_quote!(&[#element]),
            false => parse_quote!(Vec<#element>),
        };
        let [items, rest] =
            ["items", "rest"].map(|it| self.imports.fresh.name(it, each.expr.span()));
        let (pattern, body) = (&each.pat, &each.body.stmts);
        let looping: Expr = parse_quote_spanned!(each.for_token.span=> loop {
            match #items { [] => break, [#pattern, #rest @ ..] => { #items = #rest; #(#body)* } }
        });
        let cursor: Stmt = parse_quote!(let mut #items: #ty = #list;);
        (each.label.is_none() && each.attrs.is_empty())
            .then_some([cursor, Stmt::Expr(looping, None)])
    }

    /// Moves the iteration, once it is read, to the function of `driver`.
    pub fn move_out(&mut self, driver: Driver, block: &mut Block) {
        let (iteration, output) = (block.stmts.pop(), &self.function.signature.output);
        let (name, inputs) =
            (&driver.name, driver.variables.iter().map(|(own, ty)| quote!(#own: #ty)));
        self.imports.functions.push(parse_quote!(fn #name(#(#inputs),*) #output { #iteration }));
        self.imports.outlined.insert(name.to_string(), self.function.name().to_string());
        block.stmts.push(Stmt::Expr(driver.call(), None));
    }
}

impl Driver {
    fn call(&self) -> Expr {
        let (name, variables) = (&self.name, self.variables.iter().map(|it| &it.0));
        parse_quote_spanned!(name.span()=> #name(#(#variables),*))
    }

    /// `statements`, and then the next iteration.
    fn block(&self, statements: &[Stmt]) -> Option<Expr> {
        let mut done: Vec<Stmt> = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            match statement {
                Stmt::Expr(last, _) if index + 1 == statements.len() => {
                    let last: Expr = self.last(last)?;
                    return Some(parse_quote!({ #(#done)* #last }));
                }
                Stmt::Expr(own, _) if let Some(binding) = self.assignment(own) => {
                    done.push(binding)
                }
                Stmt::Local(local) if self.hides(&local.pat) => return None,
                other => done.push(Some(other.clone()).filter(|it| self.stays(it))?),
            }
        }
        let again: Expr = self.call();
        Some(parse_quote!({ #(#done)* #again }))
    }

    /// `expr`, with which an iteration ends, and then what comes of it.
    fn last(&self, expr: &Expr) -> Option<Expr> {
        let (again, after): (Expr, &[Stmt]) = (self.call(), &self.after);
        Some(match bare(expr) {
            _ if syntax::is_attributed(expr) => return None,
            _ if let Some(binding) = self.assignment(expr) => parse_quote!({ #binding #again }),
            Expr::Continue(it) if it.label.is_none() => again,
            Expr::Break(syn::ExprBreak { label: None, expr: None, .. }) => {
                parse_quote!({ #(#after)* })
            }
            Expr::Break(syn::ExprBreak { label: None, expr: Some(value), .. })
                if after.is_empty() && self.stays(value) =>
            {
                (**value).clone()
            }
            Expr::Block(it) if it.label.is_none() => self.block(&it.block.stmts)?,
            Expr::If(syn::ExprIf { cond, then_branch, else_branch, .. }) => {
                let binds = |it: &Expr| matches!(it, Expr::Let(own) if self.hides(&own.pat));
                (self.stays(cond) && !contains(cond, binds)).then_some(())?;
                let yes: Expr = self.block(&then_branch.stmts)?;
                let no: Expr = else_branch.as_ref().map_or(Some(again), |it| self.last(&it.1))?;
                parse_quote!(if #cond { #yes } else { #no })
            }
            Expr::Match(cases) if self.stays(&cases.expr) => {
                let mut cases: syn::ExprMatch = cases.clone();
                for arm in &mut cases.arms {
                    let guard: Option<&Expr> =
                        if let Pat::Guard(it) = &arm.pat { Some(&it.guard) } else { None };
                    (!self.hides(&arm.pat) && guard.is_none_or(|it| self.stays(it)))
                        .then_some(())?;
                    (*arm.body, arm.comma) = (self.last(&arm.body)?, Some(Default::default()));
                }
                Expr::Match(cases)
            }
            other if !self.stays(other) => return None,
            leaves @ Expr::Return(_) => leaves.clone(),
            other => parse_quote!({ #other; #again }),
        })
    }

    /// `x = value` or `(x, y) = value` as a `let`.
    fn assignment(&self, expr: &Expr) -> Option<Stmt> {
        let Expr::Assign(syn::ExprAssign { attrs, left, right, .. }) = expr else { return None };
        let type_of = |place: &Expr| -> Option<&Type> {
            let name: &Ident = syntax::ident(place).filter(|it| self.changing.contains(it))?;
            Some(&self.variables.iter().find(|it| it.0 == *name)?.1)
        };
        let ty: Type = match &**left {
            Expr::Tuple(places) => {
                let types: Vec<&Type> = places.elems.iter().map(type_of).collect::<Option<_>>()?;
                parse_quote!((#(#types,)*))
            }
            place => type_of(place)?.clone(),
        };
        (attrs.is_empty() && self.stays(right)).then(|| parse_quote!(let #left: #ty = #right;))
    }

    /// Whether `code` means the same outside the loop, where no variable can change.
    fn stays(&self, code: &impl ToTokens) -> bool {
        let statements: Vec<Stmt> = vec![parse_quote!({ #code; })];
        !words(code.to_token_stream()).iter().any(|it| syntax::is_in("break continue", it))
            && !self.changing.iter().any(|it| is_changed(&statements, it))
    }

    /// Whether `pattern` binds a name that the next iteration, or what follows the loop, needs.
    fn hides(&self, pattern: &Pat) -> bool {
        let (again, after): (Expr, &[Stmt]) = (self.call(), &self.after);
        let needed: Vec<String> = uses(&parse_quote!({ #again; #(#after)* }));
        let binders = syntax::binders(|visit| visit.visit_pat(pattern));
        binders
            .iter()
            .any(|it| !syntax::is_capitalised(&it.ident) && needed.contains(&it.ident.to_string()))
    }
}

/// Unless `statements` only read, move or clone `variable`, they may change it.
fn is_changed(statements: &[Stmt], variable: &Ident) -> bool {
    let is_part = |place: &Expr| contains(place, |it| syntax::ident(it) == Some(variable));
    let said: BTreeSet<String> = words(quote!(#(#statements)*));
    said.contains("ref") && said.contains("mut")
        || contains(&parse_quote!({ #(#statements)* }), |expr| match expr {
            Expr::Assign(it) => is_part(&it.left),
            Expr::Binary(it) => syntax::is_assignment(&it.op) && is_part(&it.left),
            Expr::Reference(it) => it.mutability.is_some() && is_part(&it.expr),
            Expr::Call(it) => is_part(&it.func),
            Expr::MethodCall(it) => {
                it.method != "clone" && syntax::place_root(&it.receiver, true) == Some(variable)
            }
            Expr::Macro(it) => {
                !it.mac.path.is_ident("matches")
                    && words(it.mac.tokens.clone()).contains(&variable.to_string())
            }
            _ => false,
        })
}

/// Takes `mut` from these variables.
struct Freeze<'a>(&'a [Ident]);

impl VisitMut for Freeze<'_> {
    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        binder.mutability.take_if(|_| binder.by_ref.is_none() && self.0.contains(&binder.ident));
    }
}

/// Finds which of the first variables of a scope some code uses, and writes `n += m` as `n = n + m`.
struct Free<'a> {
    scope: Scope<'a>,
    outside: usize,
    found: BTreeSet<usize>,
}

impl Free<'_> {
    fn note(&mut self, code: &Expr) {
        let names = uses(code).into_iter();
        let positions =
            names.filter_map(|name| self.scope.variables.iter().rposition(|it| it.ident == name));
        self.found.extend(positions.filter(|it| *it < self.outside));
    }
}

impl<'a> Walker<'a> for Free<'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        if let Expr::Binary(syn::ExprBinary { attrs, left, op, right }) = &*expr
            && syntax::is_assignment(op)
            && attrs.is_empty()
            && self.scope.variable(left).is_some_and(|it| it.ty.is_number())
            && self.scope.type_of(right).is_number()
            && let Ok(operator) =
                syn::parse_str::<syn::BinOp>(op.to_token_stream().to_string().trim_end_matches('='))
        {
            *expr = parse_quote!(#left = #left #operator (#right));
        }
        match &*expr {
            Expr::Path(_) | Expr::Macro(_) | Expr::Closure(_) => self.note(expr),
            Expr::Assign(it) => self.note(&it.left),
            Expr::Call(it) => self.note(&it.func),
            _ => {}
        }
        walk_expr(self, expr, usage);
    }

    fn statement(&mut self, statement: &mut Stmt, value: Option<&Ty>) {
        if let Stmt::Macro(syn::StmtMacro { mac, .. }) = &*statement {
            self.note(&parse_quote!(#mac));
        }
        walk_statement(self, statement, value);
    }
}
