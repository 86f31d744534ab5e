//! A struct that is read by field and also lent to a helper.
//!
//! Fusion can take a node apart only once. So the helper gets a *worker*, a copy that takes the
//! fields that it reads in place of the node.

use super::{Body, Context, Translated, together};
use crate::desugar::shadows::unshadow;
use crate::resolve::Function;
use crate::resolve::{Field, Variable};
use crate::resolve::{Head, Ty};
use crate::syntax::types;
use crate::syntax::variables::{Each, Fresh, contains, uses, words};
use crate::syntax::{self, bare};
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Expr, FnArg, Ident, ItemFn, Member, Pat, Stmt, Type, parse_quote};

pub struct Worker {
    pub item: ItemFn,
    pub helper: Ident,
    /// Where the helper takes the node, and the worker the first of these fields.
    position: usize,
    node: Head,
    members: Vec<Member>,
    /// Whether it sees no node at all, so that it can be an opaque closure.
    is_opaque: bool,
    checks: Vec<crate::desugar::checks::Check>,
}

/// A worker for each function that uses a node only through its fields and other workers.
pub fn workers(context: &Context, fresh: &mut Fresh) -> Vec<Worker> {
    let (nodes, mut found): (_, Vec<Worker>) = (context.nodes, Vec::new());
    let helpers = context.functions.own().filter(|it| !nodes.is_within(&it.output));
    let mut wanted: Vec<(&Function, usize)> =
        helpers.flat_map(|it| (0..it.inputs.len()).map(move |index| (it, index))).collect();
    wanted.retain(|(function, index)| {
        let ty: &Ty = &function.inputs[*index];
        ty.head == Head::Ref && nodes.has(ty) && context.declarations.is_struct(&ty.argument(0))
    });
    loop {
        let before: usize = found.len();
        wanted.retain(|&(function, position)| {
            let context = Context { workers: &found, ..*context };
            let worker: Option<Worker> = Body::new(function, &context, fresh.clone())
                .ok()
                .and_then(|(mut body, item)| body.worker(item, position));
            let is_wanted: bool = worker.is_none();
            fresh.0.extend(worker.iter().flat_map(|it| words(it.item.to_token_stream())));
            found.extend(worker);
            is_wanted
        });
        if found.len() == before {
            return found;
        }
    }
}

impl Worker {
    /// The field that parameter number `index` stands for.
    pub(super) fn field(&self, index: usize) -> Option<Field> {
        let member: &Member = self.members.get(index.checked_sub(self.position)?)?;
        Some((self.node.clone(), String::new(), syntax::member(member).to_string()))
    }
}

impl Body<'_> {
    fn worker(&mut self, mut item: ItemFn, position: usize) -> Option<Worker> {
        let FnArg::Typed(syn::PatType { pat, .. }) = &item.sig.inputs[position] else {
            return None;
        };
        let Pat::Ident(syn::PatIdent { ident, by_ref: None, .. }) = &**pat else { return None };
        let node: Variable = self.scope.get(&ident.to_string()).filter(|it| !it.mutable)?.clone();
        (can_be_copied(&item) && !self.context.compositions.contains(&item.sig.ident))
            .then_some(())?;
        self.call_workers(&node.ident, &mut item.block.stmts);
        let fields: Vec<(Member, Ident)> = self.read_fields(&node, false, &mut item.block.stmts);
        if uses(&together(&item.block.stmts)).contains(&node.ident.to_string()) {
            return None;
        }
        let (target, mut parameters): (&Ty, Vec<FnArg>) = (node.ty.target().0, Vec::new());
        let others = self.function.inputs.iter().enumerate().filter(|(it, _)| *it != position);
        let mut given: Vec<Ty> = others.map(|(_, ty)| ty.clone()).collect();
        for (member, name) in &fields {
            let ty: Ty = self.field_type(target, member)?;
            let written: Type =
                self.declared_type(target, member).or(self.context.declarations.write(&ty))?;
            parameters.push(parse_quote!(#name: &#written));
            given.push(ty);
        }
        let mut inputs: Vec<FnArg> = item.sig.inputs.into_iter().collect();
        inputs.splice(position..=position, parameters);
        item.sig.inputs = inputs.into_iter().collect();
        let helper: Ident = item.sig.ident.clone();
        item.sig.ident = self.fresh.name(&format!("{helper}_fields"), helper.span());
        (item.attrs, item.vis) = (Vec::new(), syn::Visibility::Inherited);
        Some(Worker {
            item,
            helper,
            position,
            node: target.head.clone(),
            members: fields.into_iter().map(|(member, _)| member).collect(),
            is_opaque: !given.iter().any(|it| self.context.nodes.is_within(it)),
            checks: std::mem::take(&mut self.found.checks),
        })
    }

    /// The type of a field as it is written, less its lifetimes, if it has no parameter.
    fn declared_type(&self, ty: &Ty, member: &Member) -> Option<Type> {
        ty.arguments.is_empty().then_some(())?;
        let fields: &syn::Fields = self.context.declarations.declared(ty, "")?;
        let (_, field) = fields.members().zip(fields).find(|(own, _)| own == member)?;
        types::for_let(&field.ty).filter(|it| !words(it.to_token_stream()).contains("Self"))
    }

    /// Makes each call in `scope` that is lent `node` a call of a worker, if there is one.
    pub(super) fn call_workers(&mut self, node: &Ident, scope: &mut [Stmt]) {
        let binders = syntax::binders(|visit| scope.iter().for_each(|it| visit.visit_stmt(it)));
        let mut locals: Vec<Ident> = binders.iter().map(|it| it.ident.clone()).collect();
        locals.extend(self.scope.variables.iter().map(|it| it.ident.clone()));
        for statement in scope {
            Each(&mut |expr: &mut Expr| {
                let call: Option<Expr> = self.worker_call(expr, node, &locals);
                call.into_iter().for_each(|it| *expr = it);
                true
            })
            .visit_stmt_mut(statement);
        }
    }

    fn worker_call(&mut self, expr: &Expr, node: &Ident, locals: &[Ident]) -> Option<Expr> {
        let is_node = |it: &Expr| match bare(it) {
            Expr::Reference(it) => it.mutability.is_none() && syntax::ident(&it.expr) == Some(node),
            other => syntax::ident(other) == Some(node),
        };
        let operands: Vec<&Expr> = match expr {
            Expr::Call(it) => it.args.iter().collect(),
            Expr::MethodCall(it) => std::iter::once(&*it.receiver).chain(&it.args).collect(),
            _ => return None,
        };
        let position: usize = operands.into_iter().position(is_node)?;
        let found: Translated = std::mem::take(&mut self.found);
        let call: Expr = self.as_call(expr, &Ty::default()).unwrap_or_else(|| expr.clone());
        let Translated { checks, .. } = std::mem::replace(&mut self.found, found);
        let Expr::Call(call) = call else { return None };
        let helper: &Ident = syntax::ident(&call.func).filter(|it| !locals.contains(it))?;
        let worker: &Worker = self
            .context
            .workers
            .iter()
            .find(|it| it.helper == *helper && it.position == position)?;
        let fields = worker.members.iter().map(|member| parse_quote!(&#node.#member));
        let mut arguments: Vec<Expr> = call.args.iter().cloned().collect();
        arguments.splice(position..=position, fields);
        let name: &Ident = &worker.item.sig.ident;
        let function: Expr = if worker.is_opaque {
            self.as_closure(worker.item.clone(), locals)?
        } else {
            parse_quote!(#name)
        };
        self.found.checks.extend(checks.into_iter().chain(worker.checks.clone()));
        Some(parse_quote!(#function(#(#arguments),*)))
    }

    /// `function` as a closure that has nothing to do with the variables `locals` around it.
    fn as_closure(&mut self, mut function: ItemFn, locals: &[Ident]) -> Option<Expr> {
        let outside = locals.iter().map(|it| (it.clone(), it.clone())).collect();
        unshadow(&mut function, outside, self.context.declarations.content, &mut self.fresh)
            .ok()?;
        let ItemFn { sig: syn::Signature { inputs, output, generics, .. }, block, .. } = &function;
        let inputs = inputs.iter().map(|input| {
            let FnArg::Typed(syn::PatType { pat, ty, .. }) = input else { return None };
            types::for_let(ty).map(|ty| quote::quote!(#pat: #ty))
        });
        let inputs: Vec<_> = inputs.collect::<Option<_>>()?;
        let is_local = |name: &String| locals.iter().any(|it| it == name);
        let names_lifetime = |it: &syn::LifetimeParam| {
            words(block.to_token_stream()).contains(&it.lifetime.ident.to_string())
        };
        let is_closed: bool = generics.type_params().next().is_none()
            && !generics.lifetimes().any(names_lifetime)
            && !uses(&together(&block.stmts)).iter().any(is_local);
        is_closed.then(|| parse_quote!((|#(#inputs),*| #output #block)))
    }

    /// Whether `function` is a worker that takes a field as its argument number `index`.
    pub(super) fn takes_field(&self, function: &Expr, index: usize) -> bool {
        let mut workers = self.context.workers.iter();
        workers.any(|it| {
            syntax::ident(function) == Some(&it.item.sig.ident) && it.field(index).is_some()
        })
    }
}

/// Whether a copy of `function` does the same, and no lifetime links its parameters or its result.
fn can_be_copied(function: &ItemFn) -> bool {
    let syn::Signature { output, asyncness, abi, generics, .. } = &function.sig;
    let output: String =
        output.to_token_stream().to_string().replace("& 'static", "").replace("&'static", "");
    let is_harmless = |it: &syn::Attribute| {
        syntax::is_in("doc inline must_use allow expect cold", syntax::last(it.path()))
    };
    let inputs: Vec<Ident> = syntax::mentions(function.sig.inputs.to_token_stream());
    let is_shared = |it: &syn::LifetimeParam| {
        !it.bounds.is_empty() || inputs.iter().filter(|own| **own == it.lifetime.ident).count() > 1
    };
    let spelt = words(function.to_token_stream());
    asyncness.is_none()
        && abi.is_none()
        && !generics.lifetimes().any(is_shared)
        && generics.const_params().next().is_none()
        && !output.contains(['&', '\''])
        && function.attrs.iter().all(is_harmless)
        && !spelt.iter().any(|it| syntax::is_in("unsafe impl use const cfg", it))
        && holds_no_state(&together(&function.block.stmts))
}

/// Whether `code` declares no item, and has no macro that could.
pub(super) fn holds_no_state(code: &Expr) -> bool {
    syntax::declared_by("static fn", code.to_token_stream()).is_empty()
        && !contains(code, |it| matches!(it, Expr::Macro(it) if !syntax::is_standard(&it.mac)))
}
