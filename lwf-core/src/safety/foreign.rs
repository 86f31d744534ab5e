//! An enum or a struct of another file, as far as the module's own code spells it out.
//!
//! A `match` with no catch-all arm names every variant, or rustc would reject it. A pattern with no
//! `..`, or an expression, names every field. rustc can then be asked about each field.

use super::findings::{self, Findings, Question};
use super::subject::Stage;
use crate::resolve::{
    Head, Meaning, Property, Resolver, Scope, Ty, Usage, Walker, walk_block, walk_expr,
};
use crate::syntax::variables::words;
use crate::syntax::{self, types};
use proc_macro2::Span;
use quote::{ToTokens, format_ident, quote};
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use syn::{Expr, GenericArgument, Ident, Member, Pat, Path, parse_quote};

pub struct Shapes<'a> {
    resolver: &'a Resolver<'a>,
    found: OnceCell<Vec<Rc<Shape>>>,
}

pub struct Shape {
    path: Path,
    /// One parameter for each argument that it is written with.
    generics: syn::Generics,
    /// The fields of each variant. A struct has one, with no name.
    variants: BTreeMap<Option<Ident>, Vec<Member>>,
}

impl<'a> Shapes<'a> {
    pub fn new(resolver: &'a Resolver<'a>) -> Shapes<'a> {
        Shapes { resolver, found: OnceCell::new() }
    }

    pub fn of(&self, ty: &Ty) -> Option<Rc<Shape>> {
        let Head::Foreign(path) = &ty.head else { return None };
        self.found.get_or_init(|| shapes(self.resolver)).iter().find(|it| it.path == *path).cloned()
    }

    /// Whether a probe is likely to need `ty`: a stage gives one, or it has nothing to fail on.
    pub fn is_worth_offering(&self, ty: &Ty, stages: &[Stage]) -> bool {
        let is_given =
            |stage: &Stage| stage.written.output.parts().iter().any(|it| it.head == ty.head);
        let is_built = |stage: &Stage| !stage.is_root && is_given(stage);
        self.of(ty).is_some_and(|it| {
            it.variants.values().all(Vec::is_empty) || stages.iter().any(is_built)
        })
    }
}

impl Shape {
    /// Tells rustc that the type has `property`, and asks it whether each field does.
    pub fn offer(&self, findings: &mut Findings, property: Property, span: Span) {
        let (path, name) = (&self.path, syntax::last(&self.path));
        findings.checks.offers.push(findings::offer(path, &self.generics, property));
        findings.may_count = true;
        let arguments = self.generics.type_params().map(|_| quote!(()));
        let sample: syn::Type = parse_quote!(#path<#(#arguments),*>);
        if property == Property::TrivialDrop {
            findings.ask(
                Question::NoDestructor,
                span,
                &format!("`{name}`"),
                |slot| quote!(lwf_checks::tie::<#sample>(#slot, loop {});),
            );
        }
        for (variant, member) in
            self.variants.iter().flat_map(|it| it.1.iter().map(move |own| (it.0, own)))
        {
            let variant = variant.iter();
            let constructor: Path = parse_quote!(#path #(::#variant)*);
            let what: String =
                format!("field {} of `{}`", syntax::member(member), syntax::last(&constructor));
            findings.ask(Question::Has(property), span, &what, |slot| {
                quote!(if let #constructor { #member: lwf_field, .. } = lwf_checks::any::<&#sample>() {
                    lwf_checks::tie(#slot, lwf_field);
                })
            });
        }
    }
}

fn shapes<'a>(resolver: &'a Resolver<'a>) -> Vec<Rc<Shape>> {
    let (mut seen, mut written): (Seen, Vec<(Path, Path)>) = Default::default();
    for function in resolver.functions.own() {
        let mut reader = Reader { scope: resolver.scope(function), seen: &mut seen };
        walk_block(&mut reader, &mut function.block.clone(), &function.output);
        for ty in types::in_signature(function.signature) {
            if let (syn::Type::Path(own), Head::Foreign(path)) = (ty, reader.scope.read(ty).head) {
                written.push((path, own.path.clone()));
            }
        }
    }
    // One with its lifetimes written out comes first.
    written.sort_by_key(|(_, own)| std::cmp::Reverse(arguments(own).len()));
    let mut found: Vec<Rc<Shape>> = Vec::new();
    for (path, names) in &seen.types {
        let fields = |name: &Option<Ident>| {
            let is_it = |it: &&(Option<Path>, Option<Ident>, Vec<Member>)| {
                it.1 == *name && it.0.as_ref().is_none_or(|own| own == path)
            };
            let mut all = seen.fields.iter().filter(is_it).map(|it| &it.2);
            let first: &Vec<Member> = all.next()?;
            all.all(|it| it.len() == first.len()).then(|| (name.clone(), first.clone()))
        };
        let generics = written.iter().find(|it| it.0 == *path).and_then(|it| parameters(&it.1));
        let variants: Option<BTreeMap<_, _>> = names.iter().map(fields).collect();
        // Two names for one type would give it two `impl`s.
        let is_new =
            |own: &BTreeMap<_, _>| found.iter().all(|it| it.path != *path && it.variants != *own);
        if let (Some(generics), Some(variants)) = (generics, variants.filter(is_new)) {
            found.push(Rc::new(Shape { path: path.clone(), generics, variants }));
        }
    }
    found
}

fn arguments(path: &Path) -> Vec<&GenericArgument> {
    match path.segments.last().map(|it| &it.arguments) {
        Some(syn::PathArguments::AngleBracketed(given)) => given.args.iter().collect(),
        _ => Vec::new(),
    }
}

/// A parameter for each argument of `written`, unless one may be a constant.
fn parameters(written: &Path) -> Option<syn::Generics> {
    let parameter = |(index, argument): (usize, &GenericArgument)| match argument {
        GenericArgument::Lifetime(_) => {
            Some(syn::Lifetime::new(&format!("'a{index}"), Span::call_site()).into_token_stream())
        }
        GenericArgument::Type(_) => Some(format_ident!("LwfArgument{index}").into_token_stream()),
        _ => None,
    };
    let all: Vec<_> =
        arguments(written).into_iter().enumerate().map(parameter).collect::<Option<_>>()?;
    Some(parse_quote!(<#(#all),*>))
}

#[derive(Default)]
struct Seen {
    /// Each type, with all its variants.
    types: Vec<(Path, BTreeSet<Option<Ident>>)>,
    /// Each constructor whose fields are all named, with its type if that is written.
    fields: Vec<(Option<Path>, Option<Ident>, Vec<Member>)>,
}

struct Reader<'r, 'a> {
    scope: Scope<'a>,
    seen: &'r mut Seen,
}

impl<'a> Walker<'a> for Reader<'_, 'a> {
    fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scope
    }

    fn expr(&mut self, expr: &mut Expr, usage: Usage) {
        match &*expr {
            Expr::Match(cases) => _ = self.cases(cases),
            Expr::Struct(it) if it.rest.is_none() => {
                self.constructor(&it.path, it.fields.iter().map(|it| it.member.clone()).collect())
            }
            Expr::Call(it) if let Some(path) = syntax::path(&it.func) => {
                self.constructor(path, (0..it.args.len()).map(Member::from).collect())
            }
            _ => {}
        }
        walk_expr(self, expr, usage);
    }

    fn pattern(&mut self, pattern: &mut Pat, _: &Ty, _: bool) {
        for (path, members) in heads(pattern).into_iter().flatten() {
            members.into_iter().for_each(|members| self.constructor(&path, members));
        }
    }
}

impl Reader<'_, '_> {
    fn cases(&mut self, cases: &syn::ExprMatch) -> Option<()> {
        let heads: Vec<_> = cases.arms.iter().map(|it| heads(&it.pat)).collect::<Option<_>>()?;
        let paths: Vec<&Path> = heads.iter().flatten().map(|it| &it.0).collect();
        let is_variant = |path: &&Path| self.is_foreign_constructor(path) && !self.is_struct(path);
        let has_attributes: bool = cases.arms.iter().any(|it| !it.attrs.is_empty());
        (paths.iter().all(is_variant) && !has_attributes).then_some(())?;
        let qualifier: Option<Ty> = paths.iter().find_map(|it| Some(self.scope.qualifier(it)?.1));
        let ty: Ty =
            qualifier.unwrap_or_else(|| self.scope.type_of(&cases.expr).target().0.clone());
        let Head::Foreign(owner) = ty.head else { return None };
        self.seen.types.push((owner, paths.iter().map(|it| Some(self.variant(it))).collect()));
        Some(())
    }

    fn constructor(&mut self, path: &Path, members: Vec<Member>) {
        let foreign = |ty: Ty| if let Head::Foreign(own) = ty.head { Some(own) } else { None };
        if !self.is_foreign_constructor(path) {
        } else if let Some(owner) =
            foreign(self.scope.read_path(path)).filter(|_| self.is_struct(path))
        {
            self.seen.types.push((owner.clone(), BTreeSet::from([None])));
            self.seen.fields.push((Some(owner), None, members));
        } else {
            let owner: Option<Path> = self.scope.qualifier(path).and_then(|it| foreign(it.1));
            self.seen.fields.push((owner, Some(self.variant(path)), members));
        }
    }

    /// Its own name, if it is imported under another.
    fn variant(&self, path: &Path) -> Ident {
        let meant: Option<Path> =
            if let Meaning::Foreign(own) = self.scope.meaning(path) { own } else { None };
        syntax::last(meant.as_ref().unwrap_or(path)).clone()
    }

    fn is_foreign_constructor(&self, path: &Path) -> bool {
        let name: String = syntax::last(path).to_string();
        let is_constant: bool = name.len() > 1 && !name.contains(char::is_lowercase);
        syntax::is_capitalised(&name)
            && !is_constant
            && !syntax::is_in("Some None Ok Err", &name)
            && self.scope.is_foreign(path)
    }

    /// A variant that stands alone may have a type's name, but only if a glob brings it in.
    fn is_struct(&self, path: &Path) -> bool {
        let is_qualified: bool =
            syntax::qualifier(path).is_some_and(|it| syntax::is_capitalised(syntax::last(&it)));
        let name: String = syntax::last(path).to_string();
        let mut signatures = self.scope.functions.own().map(|it| it.signature);
        !is_qualified
            && !self.scope.declarations.has_glob_of_variants()
            && signatures.any(|it| words(it.to_token_stream()).contains(&name))
    }
}

/// The constructors that `pattern` tests first, each with its fields if it names them all. `None`
/// if it may match any other.
fn heads(pattern: &Pat) -> Option<Vec<(Path, Option<Vec<Member>>)>> {
    let (path, members): (Path, Option<Vec<Member>>) = match pattern {
        Pat::Guard(syn::PatGuard { pat, .. })
        | Pat::Paren(syn::PatParen { pat, .. })
        | Pat::Reference(syn::PatReference { pat, .. })
        | Pat::Ident(syn::PatIdent { subpat: Some((_, pat)), .. }) => return heads(pat),
        Pat::Or(it) => {
            return Some(it.cases.iter().map(heads).collect::<Option<Vec<_>>>()?.concat());
        }
        Pat::Ident(it) if syntax::is_capitalised(&it.ident) => {
            (it.ident.clone().into(), Some(Vec::new()))
        }
        Pat::Path(it) if it.qself.is_none() => (it.path.clone(), Some(Vec::new())),
        Pat::TupleStruct(it) => {
            let is_whole: bool = !it.elems.iter().any(|it| matches!(it, Pat::Rest(_)));
            (it.path.clone(), is_whole.then(|| (0..it.elems.len()).map(Member::from).collect()))
        }
        Pat::Struct(it) => (
            it.path.clone(),
            it.rest.is_none().then(|| it.fields.iter().map(|it| it.member.clone()).collect()),
        ),
        _ => return None,
    };
    Some(vec![(path, members)])
}
