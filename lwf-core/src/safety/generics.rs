//! Generic stages. Fusion puts types in the place of their parameters.

use super::findings::{Copy, Findings, Probe, Question};
use super::subject::Stage;
use crate::resolve::{
    self, Head, Meaning, Namespace, Property, Resolver, Scope, Ty, Usage, Walker,
};
use crate::resolve::{standard, walk_block, walk_expr};
use crate::syntax::types;
use crate::syntax::variables::words;
use crate::syntax::{self, is_in};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, FnArg, Ident, Path, Type, parse_quote};

/// The signature of a stage, with a name for each `impl Trait` among its inputs.
pub struct Generics {
    pub signature: syn::Signature,
    /// The traits that bound each type parameter.
    bounds: BTreeMap<String, Vec<Path>>,
    /// How many parameters it had as it was written.
    pub written: usize,
}

impl Generics {
    pub fn of(stage: &Stage) -> Generics {
        struct Namer(Vec<syn::TypeParam>);
        impl VisitMut for Namer {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                visit_mut::visit_type_mut(self, ty);
                if let Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) = ty {
                    let name: Ident = format_ident!("LwfImpl{}", self.0.len());
                    self.0.push(parse_quote!(#name: #bounds));
                    *ty = parse_quote!(#name);
                }
            }
        }
        let (mut signature, mut namer) = (stage.written.signature.clone(), Namer(Vec::new()));
        let written: usize = signature.generics.params.len();
        signature.inputs.iter_mut().for_each(|it| namer.visit_fn_arg_mut(it));
        signature.generics.params.extend(namer.0.into_iter().map(syn::GenericParam::Type));
        let mut bounds: BTreeMap<String, Vec<Path>> = resolve::parameters(&signature.generics)
            .into_keys()
            .map(|it| (it, Vec::new()))
            .collect();
        for (bounded, path) in types::trait_bounds(&signature.generics) {
            bounds.entry(bounded.to_token_stream().to_string()).or_default().push(path.clone());
        }
        Generics { signature, bounds, written }
    }

    pub fn is_generic(&self) -> bool {
        self.signature.generics.params.len() > self.signature.generics.lifetimes().count()
    }

    pub fn scope<'a>(&self, resolver: &'a Resolver<'a>, stage: &Stage) -> Scope<'a> {
        let mut scope = Scope::new(&resolver.declarations, &resolver.functions, stage.written);
        scope.parameters.extend(resolve::parameters(&self.signature.generics));
        for (pattern, ty) in self.inputs() {
            let ty: Ty = resolver.declarations.read(ty, &scope.parameters, stage.written.module);
            scope.bind(pattern, &ty);
        }
        scope
    }

    /// The stage as a closure around `body`, which rustc checks the types of and nothing else.
    pub fn closure(&self, body: TokenStream) -> TokenStream {
        let inputs = self.signature.inputs.iter().filter_map(|input| {
            let FnArg::Typed(syn::PatType { attrs, pat, ty, .. }) = input else { return None };
            Some(quote!(#(#attrs)* let #pat: #ty = loop {};))
        });
        let output: Option<TokenStream> = self.output().map(|ty| quote!(-> #ty));
        let closure: TokenStream = quote!(|| #output { loop {} #(#inputs)* #body });
        if self.is_generic() || self.signature.generics.params.is_empty() {
            return quote!(let _ = #closure;);
        }
        let mut closure: Expr = parse_quote!(#closure);
        types::elide(&self.signature.generics, &mut closure);
        quote!(let _ = #closure;)
    }

    /// The type of what the stage gives, if it succeeds.
    pub fn result(&self, written: &resolve::Function) -> TokenStream {
        let output: Option<Type> = self.output().and_then(|it| types::for_let(&it));
        let first = output.as_ref().and_then(|it| types::arguments(it).first().copied());
        first
            .filter(|_| written.output.is("Result"))
            .or(output.as_ref())
            .map_or(quote!(dyn Send), |it| quote!(#it))
    }

    /// The positions of the closures that it takes by value. Its callers answer for those.
    pub fn functions_by_value(&self) -> Vec<usize> {
        let is_function =
            |ty: &Type| self.is_bounded(&ty.to_token_stream().to_string(), "Fn FnMut FnOnce");
        self.inputs().enumerate().filter(|(_, (_, ty))| is_function(ty)).map(|it| it.0).collect()
    }

    /// The type parameters of which it is given a value, or gives one, but for closures.
    pub fn owned(&self) -> impl Iterator<Item = &Ident> {
        let all = self.inputs().map(|it| it.1.clone()).chain(self.output());
        let owned: BTreeSet<String> =
            all.filter(|it| !types::is_reference(it)).flat_map(|it| words(quote!(#it))).collect();
        let names = self.signature.generics.type_params().map(|it| &it.ident);
        names.filter(move |it| {
            owned.contains(&it.to_string())
                && !self.is_bounded(&it.to_string(), "Fn FnMut FnOnce Copy")
        })
    }

    pub fn is_known_to_have(&self, parameter: &str, property: Property, is_root: bool) -> bool {
        let is_given = || {
            self.functions_by_value().iter().any(|&it| {
                self.inputs()
                    .nth(it)
                    .is_some_and(|own| own.1.to_token_stream().to_string() == parameter)
            })
        };
        property != Property::Immutable
            && (self.is_bounded(parameter, "Copy") || !is_root && is_given())
    }

    /// Whether `ty` is a type parameter that no bound lets the stage follow.
    pub fn has_no_deref(&self, ty: &Ty) -> bool {
        matches!(&ty.head, Head::Parameter(name) if !self.is_bounded(name, "Deref DerefMut"))
    }

    fn is_bounded(&self, parameter: &str, traits: &str) -> bool {
        self.bounds.get(parameter).into_iter().flatten().any(|it| is_in(traits, syntax::last(it)))
    }

    fn inputs(&self) -> impl Iterator<Item = (&syn::Pat, &Type)> {
        self.signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some((&*typed.pat, &*typed.ty)),
            FnArg::Receiver(_) => None,
        })
    }

    /// Unless it is one that only rustc knows.
    fn output(&self) -> Option<Type> {
        let syn::ReturnType::Type(_, ty) = &self.signature.output else {
            return Some(parse_quote!(()));
        };
        types::for_let(ty).map(|_| (**ty).clone())
    }
}

/// Which generic stage calls which, so that each is judged at the types that its callers give it.
#[derive(Default)]
pub struct Twins {
    /// The stages in the order of their audit, callers first.
    order: Vec<Ident>,
    done: usize,
    calls: Vec<(Ident, Ident)>,
    /// The uses of stages at types that no twin tells.
    unfollowed: Vec<(Ident, Span)>,
}

impl Twins {
    pub fn next_stage<'s, 'a>(&mut self, stages: &'s [Stage<'a>]) -> Option<&'s Stage<'a>> {
        let stage: &Stage = match self.order.get(self.done) {
            Some(name) => stages.iter().find(|it| it.written.name() == name)?,
            None => {
                let others = || stages.iter().filter(|it| !self.order.contains(it.written.name()));
                let stage: &Stage = others()
                    .find(|it| it.is_root || !Generics::of(it).is_generic())
                    .or(others().next())?;
                self.order.push(stage.written.name().clone());
                stage
            }
        };
        self.done += 1;
        Some(stage)
    }

    /// Whether a call from `caller` goes to the twin of `callee`. One that recurs needs no new answer.
    pub fn follow(
        &mut self,
        caller: &Stage,
        callee: &Stage,
        generics: &Generics,
        span: Span,
    ) -> bool {
        let (from, to): (&Ident, &Ident) = (caller.written.name(), callee.written.name());
        if !generics.is_generic() || self.leads(to, from) {
            return false;
        } else if generics.output().is_none() {
            self.unfollowed.push((to.clone(), span));
            return false;
        }
        self.order.extend((!self.order.contains(to)).then(|| to.clone()));
        self.calls.push((from.clone(), to.clone()));
        true
    }

    pub fn note_unfollowed(&mut self, stage: &Ident, span: Span) {
        if !self.leads(stage, &self.order[self.done - 1]) {
            self.unfollowed.push((stage.clone(), span));
        }
    }

    fn leads(&self, from: &Ident, to: &Ident) -> bool {
        from == to || self.calls.iter().any(|(caller, next)| caller == from && self.leads(next, to))
    }

    /// Makes `call` one of the twin of `stage`. `receiver` is how a method takes `lwf_receiver`.
    pub fn redirect(
        &self,
        call: &mut Expr,
        receiver: Option<Expr>,
        stage: &Ident,
        stages: &[Stage],
        copy: &mut Copy,
    ) {
        let span: Span = syn::spanned::Spanned::span(&*call);
        copy.probes.push(Probe {
            question: Question::Stage,
            span,
            has_closure: false,
            stage: Some(stage.clone()),
        });
        let slot: Ident = Probe::slot(copy.probes.len() - 1);
        let generics: Option<Generics> =
            stages.iter().find(|it| it.written.name() == stage).map(Generics::of);
        let holes = generics
            .iter()
            .flat_map(|it| it.signature.generics.params.iter().skip(it.written))
            .map(|_| quote!(_));
        *call = match (&*call, receiver) {
            (
                Expr::MethodCall(syn::ExprMethodCall { receiver: own, args, .. }),
                Some(mut given),
            ) => {
                crate::syntax::variables::replace(
                    &mut given,
                    "lwf_receiver",
                    &parse_quote!((#own)),
                );
                parse_quote!(lwf_twins::#stage(#slot, #given, #args))
            }
            (Expr::Call(syn::ExprCall { func, args, .. }), _) => {
                let path: Option<&Path> = syntax::path(func).filter(|it| syntax::is_local(it));
                let given: Option<TokenStream> =
                    match path.and_then(|it| it.segments.last()).map(|it| &it.arguments) {
                        Some(syn::PathArguments::AngleBracketed(own)) => {
                            let own = own.args.iter();
                            Some(quote!(::<#(#own,)* #(#holes),*>))
                        }
                        _ => None,
                    };
                parse_quote!(lwf_twins::#stage #given(#slot, #args))
            }
            _ => return,
        };
    }

    /// Leaves out the copies that ask nothing.
    pub fn finish(self, findings: &mut Findings) {
        let (checks, mut needed): (_, BTreeSet<Ident>) = (&mut findings.checks, BTreeSet::new());
        let asks = |copy: &Copy, needed: &BTreeSet<Ident>| {
            copy.probes.iter().any(|it| it.stage.as_ref().is_none_or(|own| needed.contains(own)))
        };
        while let Some(twin) = checks.twins.iter().find(|it| {
            !needed.contains(&it.signature.ident)
                && (asks(&it.copy, &needed) || !it.is_root && !it.bounds.is_empty())
        }) {
            needed.insert(twin.signature.ident.clone());
        }
        checks.copies.retain(|it| asks(it, &needed));
        for twin in checks.twins.iter_mut().filter(|it| !needed.contains(&it.signature.ident)) {
            twin.copy = Copy::default();
        }
        checks.twins.retain(|it| !it.is_root || needed.contains(&it.signature.ident));
        if needed.is_empty() && checks.copies.is_empty() {
            checks.twins.clear();
        }
        let unasked = checks.twins.iter().filter(|it| !it.is_root).map(|it| &it.signature.ident);
        let unasked = unasked
            .filter(|it| self.calls.iter().all(|call| call.1 != **it))
            .map(|it| (it.clone(), it.span()));
        for (stage, span) in
            unasked.chain(self.unfollowed).filter(|it| needed.contains(&it.0)).collect::<Vec<_>>()
        {
            let claim: String =
                format!("`{stage}` is used here only at types that have no destructor");
            findings.unknown(span, claim, "Call it directly, or bound its parameters by `Copy`");
        }
    }
}

/// In generic code, and in a trait's default method, a method is the trait's. Once a type stands in
/// the place of the parameter, or of `Self`, another of the same name may come first.
pub fn check(findings: &mut Findings) {
    let stages = findings.stages.clone();
    let hides_types = |stage: &Stage| {
        !stage.is_root && words(stage.written.signature.output.to_token_stream()).contains("impl")
    };
    let has_hidden_types: bool = stages.iter().any(hides_types);
    for stage in stages.iter().filter(|it| it.is_copied) {
        let generics = Generics::of(stage);
        let heir: Option<&Ty> =
            stage.written.method().filter(|it| it.is_inherited).map(|_| &stage.written.owner);
        if !has_hidden_types && (stage.is_root || !generics.is_generic() && heir.is_none()) {
            continue;
        }
        let scope: Scope = generics.scope(findings.subject.resolver, stage);
        let mut open = OpenMembers { scope, heir, found: Vec::new() };
        walk_block(&mut open, &mut stage.written.block.clone(), &Ty::default());
        let is_unseen = |path: &Path| {
            matches!(
                findings.declarations.meaning(path, Namespace::Types, stage.written.module),
                Meaning::Foreign(_) | Meaning::Unknown
            ) && !standard::is_trait(syntax::last(path))
        };
        let has_unseen_trait: bool = generics.bounds.values().flatten().any(is_unseen);
        for name in open.found {
            if has_unseen_trait || has_rival(findings.subject.resolver, &name) {
                let claim: String = format!(
                    "no type given to `{}` has another `{name}`",
                    stage.written.written_name()
                );
                findings.unknown(name.span(), claim, &format!("Write `<_ as Trait>::{name}`"));
            }
        }
    }
}

/// Whether some type, perhaps one that only rustc knows, may have a member `name` beside a trait's.
fn has_rival(resolver: &Resolver, name: &Ident) -> bool {
    let declarations = &resolver.declarations;
    let (mut traits, mut is_inherent, mut is_abroad): (Vec<&syn::ItemTrait>, bool, bool) =
        Default::default();
    for &(_, item) in &declarations.items {
        traits.extend(
            if let syn::Item::Trait(it) = item { Some(it) } else { None }
                .filter(|it| resolve::members(it).any(|own| own == name)),
        );
    }
    for (module, block) in declarations.impls() {
        let has_it = |member: &syn::ImplItem| matches!(member, syn::ImplItem::Fn(syn::ImplItemFn { sig: syn::Signature { ident, .. }, .. }) | syn::ImplItem::Const(syn::ImplItemConst { ident, .. }) if ident == name);
        match &block.trait_ {
            None => is_inherent |= block.items.iter().any(has_it),
            Some((path, _))
                if declarations
                    .declared_trait(path, module)
                    .is_some_and(|it| traits.contains(&it)) =>
            {
                let owner: Ty = declarations.read(
                    &block.self_ty,
                    &resolve::parameters(&block.generics),
                    module,
                );
                is_abroad |= matches!(
                    owner.head,
                    Head::Foreign(_)
                        | Head::Unknown
                        | Head::Bounded
                        | Head::Parameter(_)
                        | Head::Ref
                        | Head::Mut
                );
            }
            Some(_) => {}
        }
    }
    let is_standard: bool = standard::is_method(name) || standard::is_operator(name);
    is_abroad || usize::from(is_inherent) + traits.len() + usize::from(is_standard) > 1
}

/// Finds the members that a stage takes from a type which is not yet fixed.
struct OpenMembers<'s, 'a> {
    scope: Scope<'a>,
    heir: Option<&'s Ty>,
    found: Vec<Ident>,
}

impl<'a> Walker<'a> for OpenMembers<'_, 'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        let path: Option<&syn::ExprPath> = match &*expr {
            Expr::Call(call) if let Expr::Path(it) = &*call.func => Some(it),
            Expr::Path(it) => Some(it),
            _ => None,
        };
        let member: Option<(Ty, &Ident)> = match (&*expr, path) {
            (Expr::MethodCall(it), _) => Some((self.scope.type_of(&it.receiver), &it.method)),
            (_, Some(syn::ExprPath { qself: Some(own), path, .. })) => {
                (own.position == 0).then(|| (self.scope.read(&own.ty), syntax::last(path)))
            }
            (_, Some(it)) => self
                .scope
                .qualifier(&it.path)
                .filter(|own| own.1.is_known())
                .map(|own| (own.1, syntax::last(&it.path))),
            _ => None,
        };
        let is_open = |ty: &Ty| {
            matches!(ty.head, Head::Parameter(_) | Head::Unknown | Head::Bounded)
                || self.heir.is_some_and(|it| it.head == ty.head)
        };
        self.found.extend(member.filter(|it| is_open(it.0.target().0)).map(|it| it.1.clone()));
        walk_expr(self, expr, usage);
    }
}
