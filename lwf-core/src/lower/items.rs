//! The functions of a module, with their signatures as the IR has them.

use super::constructors::Constructors;
use crate::ir::{Failure, Signature, TypeArguments};
use crate::resolve::Declarations;
use crate::syntax::types;
use crate::syntax::{self, is_in};
use syn::visit_mut::VisitMut;
use syn::{Ident, Item, ItemFn, Type, parse_quote};

pub struct Items<'a> {
    /// The module alone. Constructors are named from this, so that a derivation needs no more.
    pub module: &'a Declarations<'a>,
    /// The module in its file, which may show macros and aliases to be harmless or not.
    pub file: &'a Declarations<'a>,
    pub functions: Vec<Declared<'a>>,
    pub constructors: Constructors<'a>,
    pub view: Option<[Ident; 2]>,
    /// Whether the code is only compared, and never emitted. All its control flow is then looked into.
    pub is_claim: bool,
}

pub struct Declared<'a> {
    pub item: &'a ItemFn,
    pub name: String,
    /// How many leading parameters are evaluators: functions with the signature of the rest.
    pub evaluators: usize,
    pub signature: Signature,
    /// Why calls to it stay opaque, if they do.
    pub excluded: Option<&'static str>,
    /// Whether it stands for a function outside a claim's module.
    pub is_outside: bool,
}

impl<'a> Items<'a> {
    pub fn new(module: &'a Declarations<'a>, file: &'a Declarations<'a>) -> Items<'a> {
        let functions = module.content.iter().filter_map(|item| match item {
            Item::Fn(function) => Some(declare(function, module, file)),
            _ => None,
        });
        let (functions, constructors) = (functions.collect(), Constructors::new(module));
        Items { module, file, functions, constructors, view: None, is_claim: false }
    }

    /// The same items as those of a claim, in which the `opaque` functions have no body in sight.
    pub fn of_claim(mut self, opaque: &[Ident]) -> Items<'a> {
        let hidden = self.functions.iter_mut().filter(|it| opaque.contains(&it.item.sig.ident));
        hidden.for_each(|it| (it.excluded, it.is_outside) = (Some("is outside the module"), true));
        Items { is_claim: true, ..self }
    }

    pub fn function(&self, name: &Ident) -> Option<&Declared<'a>> {
        let name: String = name.to_string();
        self.functions.iter().find(|function| function.name == name)
    }

    pub fn declares_type(&self, name: &str) -> bool {
        self.module.named(name).any(|it| matches!(it, Item::Struct(_) | Item::Enum(_)))
    }

    pub fn declares_macro(&self, name: &Ident) -> bool {
        let is_it =
            |item: &Item| matches!(item, Item::Macro(it) if it.ident.as_ref() == Some(name));
        self.module.content.iter().any(is_it)
    }
}

/// `ty` with the module's own aliases written out.
pub fn expand_aliases(ty: &Type, content: &[Item]) -> Type {
    struct Expand<'a> {
        content: &'a [Item],
        /// Bounded, because an alias that mentions itself is rustc's to report.
        fuel: usize,
    }
    impl VisitMut for Expand<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            let alias = self.content.iter().find_map(|item| match (item, types::bare(ty)) {
                (Item::Type(alias), Type::Path(path))
                    if path.path.segments[0].ident == alias.ident =>
                {
                    let simple: bool = path.path.segments.len() == 1
                        && !is_conditional(&alias.attrs)
                        && alias.generics.params.len() == alias.generics.type_params().count()
                        && alias.generics.params.len() == types::arguments(ty).len();
                    simple.then_some(alias)
                }
                _ => None,
            });
            let Some(alias) = alias.filter(|_| self.fuel > 0) else {
                return syn::visit_mut::visit_type_mut(self, ty);
            };
            self.fuel -= 1;
            let parameters = alias.generics.type_params().map(|param| param.ident.clone());
            *ty =
                TypeArguments(parameters.zip(types::arguments(ty).into_iter().cloned()).collect())
                    .of_type(&alias.ty);
            self.visit_type_mut(ty);
        }
    }
    let mut ty: Type = types::bare(ty).clone();
    Expand { content, fuel: 32 }.visit_type_mut(&mut ty);
    ty
}

fn declare<'a>(item: &'a ItemFn, module: &Declarations, file: &Declarations) -> Declared<'a> {
    let content: &[Item] = module.content;
    let returned = |output: &syn::ReturnType| match output {
        syn::ReturnType::Type(_, ty) => expand_aliases(ty, content),
        syn::ReturnType::Default => parse_quote!(()),
    };
    let input = |input: &syn::FnArg| match input {
        syn::FnArg::Typed(typed) => expand_aliases(&typed.ty, content),
        syn::FnArg::Receiver(_) => parse_quote!(Self),
    };
    let mut inputs: Vec<Type> = item.sig.inputs.iter().map(input).collect();
    let output: Type = returned(&item.sig.output);
    let leading: usize = inputs.iter().take_while(|ty| matches!(ty, Type::FnPtr(_))).count();
    let is_evaluator = |ty: &Type| {
        matches!(ty, Type::FnPtr(it) if returned(&it.output) == output
            && it.inputs.iter().map(|arg| &arg.ty).eq(&inputs[leading..]))
    };
    let evaluators: usize = if inputs[..leading].iter().all(is_evaluator) { leading } else { 0 };
    inputs.drain(..evaluators);
    let (constant, generics) = (item.sig.constness.is_some(), item.sig.generics.clone());
    let failure: Option<Failure> = failure(&output, content, file);
    let signature = Signature { constant, generics, inputs, output, failure };
    Declared {
        item,
        name: item.sig.ident.to_string(),
        evaluators,
        signature,
        excluded: excluded(item, module),
        is_outside: false,
    }
}

fn excluded(item: &ItemFn, module: &Declarations) -> Option<&'static str> {
    let namesakes: usize =
        module.named(&item.sig.ident.to_string()).filter(|it| matches!(it, Item::Fn(_))).count();
    if item.sig.asyncness.is_some() {
        Some("is `async`")
    } else if !matches!(item.sig.safety, syn::Safety::Default) {
        Some("is `unsafe`")
    } else if namesakes > 1 {
        Some("is defined more than once")
    } else if !item.attrs.iter().all(|it| crate::resolve::standard::is_inert(&it.meta)) {
        Some("has an attribute that may change what it does")
    } else {
        None
    }
}

/// How the function fails, if its output is a `Result` or an `Option`, perhaps under an alias.
fn failure(output: &Type, content: &[Item], file: &Declarations) -> Option<Failure> {
    let name: String = types::name(output)?;
    let optional: bool = match name.as_str() {
        "Option" => true,
        "Result" => false,
        _ => content.iter().find_map(|item| match item {
            Item::Fn(ItemFn {
                sig: syn::Signature { output: syn::ReturnType::Type(_, ty), .. },
                block,
                ..
            }) if types::name(ty).as_ref() == Some(&name) => {
                syntax::returns_option_or_result(block)
            }
            _ => None,
        })?,
    };
    // The first argument of an alias is taken for the result, unless it is seen not to be.
    let is_conventional: bool = name.ends_with("Result") || types::arguments(output).len() == 1;
    let transparent: bool = is_in("Option Result", &name)
        || is_conventional && !file.items.iter().any(|it| rearranges(it.1, &name));
    let result: Option<Type> =
        types::arguments(output).first().filter(|_| transparent).map(|&ty| ty.clone());
    let monad = result.as_ref().and_then(|_| types::with_first_argument(output, parse_quote!(_)));
    Some(Failure { optional, monad: monad.unwrap_or_else(|| output.clone()), result })
}

/// Whether `item` is an alias `name` whose first parameter is not the first argument of what it
/// stands for.
fn rearranges(item: &Item, name: &str) -> bool {
    let Item::Type(alias) = item else { return false };
    let first =
        alias.generics.type_params().next().zip(types::arguments(&alias.ty).first().copied());
    alias.ident == name
        && !matches!(first, Some((parameter, Type::Path(it))) if it.path.is_ident(&parameter.ident))
}

/// Whether `cfg` stands among `attributes` itself. What `cfg_attr` hides is a condition of the fusion.
pub fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}
