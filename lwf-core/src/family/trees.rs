//! A theorem is about terms as trees, however they are held. So before a family is lowered, its
//! code loses the pointers, references and clones around terms. The result is never compiled.

use super::declaration::{content, content_mut, functions};
use super::order;
use super::scope::{self, declared};
use crate::syntax::types;
use crate::syntax::{self, is_capitalised, is_in};
use quote::{ToTokens, format_ident};
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, ItemFn, ItemMod, Pat, Type, parse_quote};

pub const POINTERS: &str = "Box Rc Arc";
const PLAIN: &str = "Box Rc Arc Vec Option String str Self bool char f32 f64 \
                     u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";
/// The methods behind what is taken away. Only their standard and derived forms are known.
const CONVERSIONS: &str = "clone to_owned as_ref into";

/// `module` with the types that it takes from `around` it, and with its terms as plain trees. Says
/// whether they were held in any other way.
pub fn simplified(module: &ItemMod, composition: &Ident, around: &[Item]) -> (ItemMod, bool) {
    let in_sight: Vec<Item> = content(module).iter().chain(around).cloned().collect();
    let mut module: ItemMod = scope::self_contained(module, composition, around);
    order::put_term_first(&mut module, composition);
    let Some(mut trees) = Trees::of(&module, composition, &in_sight) else {
        return (module, false);
    };
    let written: ItemMod = module.clone();
    content_mut(&mut module).iter_mut().for_each(|item| trees.visit_item_mut(item));
    let is_changed: bool = module != written;
    (module, is_changed)
}

/// The parameters of a function: each name, if it is one, and type.
pub fn inputs(signature: &syn::Signature) -> impl Iterator<Item = (Option<&Ident>, &Type)> {
    signature.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(it) if let Pat::Ident(name) = &*it.pat => {
            Some((Some(&name.ident), &*it.ty))
        }
        syn::FnArg::Typed(it) => Some((None, &*it.ty)),
        syn::FnArg::Receiver(_) => None,
    })
}

/// The types that the declaration of `item` is made of.
fn constituents(item: &Item) -> Vec<&Type> {
    match item {
        Item::Enum(it) => it.variants.iter().flat_map(|it| &it.fields).map(|it| &it.ty).collect(),
        Item::Struct(it) => it.fields.iter().map(|it| &it.ty).collect(),
        Item::Type(it) => vec![&it.ty],
        _ => Vec::new(),
    }
}

struct Trees {
    /// The type of terms, and the types that it is made of.
    types: BTreeSet<String>,
    /// Terms are seen to hold nothing but immutable data, so a clone is the same value.
    is_plain: bool,
    /// Each variant with a field that holds a term.
    pointers: Vec<(Ident, syn::Member)>,
    /// The functions of the module, with which of their parameters are terms.
    callees: Vec<(Ident, Vec<bool>)>,
    /// In the function at hand: its parameters that are not terms, and the locals that may not be.
    parameters: Vec<Ident>,
    locals: Vec<Ident>,
}

impl Trees {
    fn of(module: &ItemMod, composition: &Ident, in_sight: &[Item]) -> Option<Trees> {
        let root: &ItemFn = functions(module).find(|it| it.sig.ident == *composition)?;
        let term: &Type = inputs(&root.sig).next()?.1;
        let (mut types, mut is_plain): (BTreeSet<String>, bool) = (BTreeSet::new(), true);
        let mut pending: Vec<&Type> = vec![term];
        while let Some(ty) = pending.pop() {
            is_plain &= !types::holds_mut(ty);
            for part in types::parts(ty) {
                is_plain &= matches!(part, Type::Path(_) | Type::Tuple(_) | Type::Reference(_));
                let Some(name) = types::name(part) else { continue };
                let own: Option<&Item> =
                    in_sight.iter().find(|it| declared(it).is_some_and(|it| *it == name));
                if (own.is_some() || !is_in(PLAIN, &name)) && types.insert(name) {
                    is_plain &= own.is_some();
                    pending.extend(own.into_iter().flat_map(constituents));
                }
            }
        }
        for item in in_sight {
            if declared(item).is_some_and(|it| is_in(POINTERS, it)) || types::holds_mut(term) {
                return None;
            } else if let Item::Impl(block) = item {
                let defines = |names: &str| {
                    block.items.iter().any(
                        |it| matches!(it, syn::ImplItem::Fn(it) if is_in(names, &it.sig.ident)),
                    )
                };
                let (named, owner): (Vec<Ident>, &Type) =
                    (syntax::mentions(block.to_token_stream()), &block.self_ty);
                let converts_terms: bool = block.trait_.as_ref().is_some_and(|(it, _)| {
                    syntax::last(it) == "From"
                        && syntax::mentions(quote::quote!(#it #owner))
                            .iter()
                            .any(|it| types.contains(&it.to_string()))
                });
                let is_about_terms: bool = named.iter().any(|it| types.contains(&it.to_string()));
                is_plain &= !(converts_terms || defines(CONVERSIONS) && is_about_terms);
                (!defines("deref")).then_some(())?;
            }
        }
        let (pointers, callees, parameters, locals) = Default::default();
        let mut trees = Trees { types, is_plain, pointers, callees, parameters, locals };
        let callee = |it: &ItemFn| {
            (it.sig.ident.clone(), inputs(&it.sig).map(|it| trees.is_term(it.1)).collect())
        };
        trees.callees = functions(module).map(callee).collect();
        let enums =
            in_sight.iter().filter_map(|it| if let Item::Enum(it) = it { Some(it) } else { None });
        for variant in enums.flat_map(|it| &it.variants) {
            for (member, field) in variant.fields.members().zip(&variant.fields) {
                let is_pointer: bool = trees.is_term(&field.ty) && held(&field.ty).is_some();
                trees.pointers.extend(is_pointer.then(|| (variant.ident.clone(), member)));
            }
        }
        Some(trees)
    }

    fn is_term(&self, ty: &Type) -> bool {
        match held(ty) {
            Some(inner) => self.is_term(inner),
            None => types::name(ty).is_some_and(|it| self.types.contains(&it)),
        }
    }

    /// What `expr` holds or reads in another way, and whether it reads.
    fn inside<'a>(&self, expr: &'a Expr) -> Option<(&'a Expr, bool)> {
        match syntax::bare(expr) {
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. })
            | Expr::Reference(syn::ExprReference { mutability: None, expr, .. }) => {
                Some((expr, true))
            }
            Expr::MethodCall(call) if call.args.is_empty() && self.is_plain => {
                let is_call: bool = self.is_evaluation(&call.receiver);
                let keeps: bool = is_in("clone to_owned as_ref", &call.method)
                    || call.method == "into" && is_call;
                keeps.then_some((&call.receiver, true))
            }
            Expr::Call(call) if call.args.len() == 1 => {
                let mut segments =
                    syntax::path(&call.func)?.segments.iter().rev().map(|it| &it.ident);
                let (function, owner): (&Ident, &Ident) = (segments.next()?, segments.next()?);
                let is_pointer: bool = is_in(POINTERS, owner);
                let clones: bool = function == "clone"
                    && (owner == "Clone" || self.types.contains(&owner.to_string()))
                    || is_pointer && is_in("clone unwrap_or_clone", function);
                (is_pointer && function == "new" || clones && self.is_plain)
                    .then_some((&call.args[0], clones))
            }
            _ => None,
        }
    }

    /// Whether `expr` calls a function of the module, or an evaluator parameter.
    fn is_evaluation(&self, expr: &Expr) -> bool {
        match syntax::bare(expr) {
            Expr::Try(tried) => self.is_evaluation(&tried.expr),
            Expr::Call(call) => self.terms_of(call).is_some_and(|terms| terms.contains(&true)),
            _ => false,
        }
    }

    /// Which arguments of `call` are terms, if it is known.
    fn terms_of(&self, call: &syn::ExprCall) -> Option<&[bool]> {
        let name: &Ident = syntax::ident(&call.func)?;
        let own = self.callees.iter().find(|(own, _)| own == name).map(|(_, terms)| &terms[..]);
        if self.parameters.contains(name) { Some(&[true]) } else { own }
    }

    /// Whether `expr` is a term or a part of one, which nothing can change.
    fn is_part(&self, expr: &Expr) -> bool {
        match (self.inside(expr), syntax::ident(expr), syntax::bare(expr)) {
            (Some((inner, _)), ..) => self.is_part(inner),
            (_, Some(name), _) => {
                !self.parameters.contains(name) && !self.locals.contains(name) && !is_constant(name)
            }
            (.., Expr::Tuple(tuple)) => tuple.elems.iter().all(|it| self.is_part(it)),
            (.., Expr::Struct(_)) => true,
            (.., Expr::Call(call)) if is_constructor(call) => true,
            _ => self.is_evaluation(expr),
        }
    }

    fn strip(&self, expr: &mut Expr, is_term: bool) {
        while let Some((inner, reads)) = self.inside(expr)
            && (is_term || !reads || self.is_part(inner))
        {
            *expr = syntax::bare(inner).clone();
        }
    }

    /// In a field that holds a term, `.into()` can only put it behind a pointer.
    fn strip_field(&self, constructor: &syn::Path, member: syn::Member, expr: &mut Expr) {
        if let Expr::MethodCall(call) = syntax::bare(expr)
            && call.method == "into"
            && self.is_plain
            && self.is_part(&call.receiver)
            && self.pointers.contains(&(syntax::last(constructor).clone(), member))
        {
            *expr = (*call.receiver).clone();
        }
        self.strip(expr, false);
    }

    /// `match (f(a), f(b)) {…}` with the parts named first, so that the tuple is a value.
    fn with_named_parts(&self, branch: &syn::ExprMatch) -> Option<Expr> {
        let Expr::Tuple(tuple) = syntax::bare(&branch.expr) else { return None };
        tuple.elems.iter().find(|it| self.is_evaluation(it))?;
        let taken: Vec<Ident> = syntax::mentions(branch.to_token_stream());
        let fresh =
            (1_usize..).map(|number| format_ident!("v{number}")).filter(|it| !taken.contains(it));
        let (names, parts): (Vec<Ident>, Vec<&Expr>) = fresh.zip(&tuple.elems).unzip();
        let branch = syn::ExprMatch { expr: parse_quote!((#(#names,)*)), ..branch.clone() };
        Some(parse_quote!({ #(let #names = #parts;)* #branch }))
    }

    /// Notes what `pattern` binds of `value`.
    fn bind(&mut self, pattern: &Pat, value: &Expr) {
        let binders = syntax::binders(|it| it.visit_pat(pattern)).into_iter();
        let is_part: bool = self.is_part(value)
            || matches!(syntax::bare(value), Expr::MethodCall(it) if self.is_part(&it.receiver));
        self.locals.extend(
            binders.filter(|it| !is_part || it.mutability.is_some()).map(|it| it.ident.clone()),
        );
    }
}

impl VisitMut for Trees {
    fn visit_item_fn_mut(&mut self, function: &mut ItemFn) {
        let others = inputs(&function.sig).filter(|(_, ty)| !self.is_term(ty));
        self.parameters = others.filter_map(|(name, _)| name.cloned()).collect();
        self.locals.clear();
        visit_mut::visit_item_fn_mut(self, function);
    }

    fn visit_stmt_mut(&mut self, statement: &mut syn::Stmt) {
        if !matches!(statement, syn::Stmt::Item(_)) {
            visit_mut::visit_stmt_mut(self, statement);
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        while let Some(inner) = held(ty).filter(|it| self.is_term(it)) {
            *ty = inner.clone();
        }
        visit_mut::visit_type_mut(self, ty);
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        if let Pat::Ident(binder @ syn::PatIdent { mutability: None, .. }) = pattern {
            binder.by_ref.take_if(|_| !self.locals.contains(&binder.ident));
        }
        visit_mut::visit_pat_mut(self, pattern);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        for statement in &mut block.stmts {
            match statement {
                syn::Stmt::Local(syn::Local { pat, init: Some(init), .. }) => {
                    self.strip(&mut init.expr, false);
                    self.bind(pat, &init.expr);
                }
                syn::Stmt::Expr(result, None) => self.strip(result, false),
                _ => {}
            }
            self.visit_stmt_mut(statement);
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_) => return,
            // What a method means depends on how its receiver and arguments are held.
            Expr::MethodCall(_)
                if !syntax::any(expr, &|_| true, &mut |it| self.is_evaluation(it)) =>
            {
                return;
            }
            Expr::Call(call) if is_constructor(call) => {
                let Expr::Path(constructor) = syntax::bare(&call.func) else { return };
                for (index, field) in call.args.iter_mut().enumerate() {
                    self.strip_field(&constructor.path, index.into(), field);
                }
            }
            Expr::Call(call) => {
                let terms: Vec<bool> = self.terms_of(call).unwrap_or_default().to_vec();
                let arguments = call.args.iter_mut().zip(terms).filter(|(_, is_term)| *is_term);
                arguments.for_each(|(it, _)| self.strip(it, true));
            }
            Expr::Struct(built) => built
                .fields
                .iter_mut()
                .for_each(|it| self.strip_field(&built.path, it.member.clone(), &mut it.expr)),
            Expr::Tuple(tuple) => tuple.elems.iter_mut().for_each(|it| self.strip(it, false)),
            Expr::Return(syn::ExprReturn { expr: Some(result), .. }) => self.strip(result, false),
            Expr::Let(test) => {
                self.strip(&mut test.expr, false);
                self.bind(&test.pat, &test.expr);
            }
            Expr::Match(branch) if let Some(named) = self.with_named_parts(branch) => *expr = named,
            Expr::Match(branch) => {
                self.strip(&mut branch.expr, false);
                for arm in &mut branch.arms {
                    self.bind(&arm.pat, &branch.expr);
                    self.strip(&mut arm.body, false);
                }
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

/// The type behind a shared reference or a standard pointer.
pub fn held(ty: &Type) -> Option<&Type> {
    match types::bare(ty) {
        Type::Reference(it) if it.mutability.is_none() => Some(&it.elem),
        other if types::name(other).is_some_and(|it| is_in(POINTERS, &it)) => {
            types::arguments(other).first().copied()
        }
        _ => None,
    }
}

pub fn is_constructor(call: &syn::ExprCall) -> bool {
    syntax::path(&call.func).is_some_and(|it| is_capitalised(syntax::last(it)))
}

fn is_constant(name: &Ident) -> bool {
    !name.to_string().contains(char::is_lowercase)
}
