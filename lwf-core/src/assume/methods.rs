//! In generic code, and in a trait's default method, a method is the trait's. Once fusion puts a
//! type in the place of the parameter, or of `Self`, another of the same name may come first.

use super::{Sight, Subject, at_place, steps};
use crate::ir::Function;
use crate::kernel::Step;
use crate::rust::syntax::{self, is_in};
use crate::rust::{Assumption, types};
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::{Ident, Type};

/// The traits whose methods the standard library's own types do not repeat with another meaning.
const STANDARD_TRAITS: &str = "Fn FnMut FnOnce Clone Copy Debug Display Default PartialEq Eq \
    PartialOrd Ord Hash Add Sub Mul Div Rem Neg Not AddAssign SubAssign MulAssign From Into TryFrom \
    TryInto AsRef Borrow Iterator IntoIterator DoubleEndedIterator ExactSizeIterator Extend \
    FromIterator FromStr ToString ToOwned Sum Product Write Read BufRead Error Send Sync Sized";

/// The inherent methods of numbers, strings and collections that a trait is apt to repeat, for
/// when its `impl` is out of sight.
pub const STANDARD_METHODS: &str = "abs pow powi powf sqrt signum min max clamp floor ceil round log \
    exp recip len is_empty get first last push pop insert remove contains clear iter reverse sort \
    join concat repeat split trim parse find replace chars lines bytes new";

/// All the stable inherent methods and constants of the primitive types and of [`types::STANDARD`],
/// as the documentation of Rust 1.95 lists them.
const INHERENT: &str = include_str!("inherent.txt");

pub fn assumptions(function: &Function, subject: &Subject) -> Vec<Assumption> {
    let owner: Option<&Type> = subject.module.plain.heir(function.spelling());
    let is_root: bool = function.name == *subject.derivation.root();
    let has_parameters: bool = !is_root && (function.signature.is_generic() || owner.is_some());
    let is_generic: bool = !is_root && function.signature.is_generic() || hides_types(subject);
    let is_open: bool = has_parameters || is_generic;
    let Some(written) = subject.syntax(function).filter(|_| is_open) else { return Vec::new() };
    let parameters = function.signature.parameters().into_iter().map(|it| it.to_string());
    let qualifiers: Vec<String> = parameters.chain(owner.and_then(types::name)).collect();
    let (mut found, sight) = (Found { qualifiers, ..Found::default() }, subject.sight);
    found.visit_item_fn(written);
    let given: Vec<&Type> = arguments(function, subject).into_iter().chain(owner).collect();
    let is_unseen = |name: &String| !is_in(STANDARD_TRAITS, name) && !sight.declares("trait", name);
    let is_doubted = |method: &&Ident| {
        has_parameters && found.traits.iter().any(is_unseen)
            || is_generic && may_be_inherent(method, sight)
            || given.iter().any(|ty| has_rival(method, ty, sight))
    };
    let doubt = |method: &Ident| {
        let claim: String =
            format!("no type given to `{}` has another `{method}`", function.spelling());
        let otherwise: String =
            format!("that is used in place of the trait's (`<_ as Trait>::{method}` is exact)");
        Assumption::warned(method.span(), claim, &otherwise)
    };
    found.methods.iter().filter(is_doubted).map(doubt).collect()
}

/// Whether a stage has an `impl Trait`, whose type is seen once the stage is unfolded.
fn hides_types(subject: &Subject) -> bool {
    let stages = subject.unfolded.iter().filter(|it| it.name != *subject.derivation.root());
    let written = stages.flat_map(|it| it.signature.inputs.iter().chain([&it.signature.output]));
    written.flat_map(types::parts).any(|it| matches!(it, Type::ImplTrait(_)))
}

/// The types that `function` is unfolded at.
fn arguments<'a>(function: &Function, subject: &Subject<'a>) -> Vec<&'a Type> {
    let unfolded = steps(subject.derivation).filter_map(|(step, before)| match step {
        Step::Inline { at, .. } => at_place(before, at)?.calls().pop(),
        _ => None,
    });
    let own = unfolded.filter(|it| it.link().is_some_and(|it| *it.name() == function.name));
    own.flat_map(|it| it.type_arguments()).collect()
}

/// Whether some type, perhaps one that only rustc knows, may repeat the trait's `method`.
fn may_be_inherent(method: &Ident, sight: &Sight) -> bool {
    let is_among = |all: &BTreeSet<(String, String)>| all.iter().any(|it| *method == it.1);
    let is_inherent: bool = is_among(&sight.of_types) || is_in(STANDARD_METHODS, method);
    is_among(&sight.of_traits) && is_inherent
        || sight.extends_with(&method.to_string()) && is_in(INHERENT, method)
        || sight.is_implemented_abroad(&method.to_string())
        || is_among(&sight.of_types) && is_in("clone cmp eq next default to_string", method)
}

/// Whether the file shows more than one `method` for a `ty`.
fn has_rival(method: &Ident, ty: &Type, sight: &Sight) -> bool {
    let declaring: usize = sight.of_traits.iter().filter(|it| *method == it.1).count();
    let name: String = types::name(types::data(ty)).unwrap_or_default();
    // Through a reference, that of what it points to is found first.
    sight.of_types.contains(&(name, method.to_string()))
        || declaring + usize::from(types::is_reference(ty)) > 1
}

#[derive(Default)]
struct Found {
    /// The names that stand for a type which is not yet fixed.
    qualifiers: Vec<String>,
    traits: Vec<String>,
    methods: Vec<Ident>,
}

impl Visit<'_> for Found {
    fn visit_trait_bound(&mut self, bound: &syn::TraitBound) {
        self.traits.push(syntax::last(&bound.path).to_string());
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.methods.push(call.method.clone());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_path(&mut self, it: &syn::ExprPath) {
        let owner: Option<String> = match &it.qself {
            Some(own) => types::name(&own.ty).filter(|_| own.position == 0),
            None => it.path.segments.iter().nth_back(1).map(|it| it.ident.to_string()),
        };
        let is_open: bool = owner.is_some_and(|it| self.qualifiers.contains(&it));
        self.methods.extend(is_open.then(|| syntax::last(&it.path).clone()));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        syntax::expressions_in(call).iter().flatten().for_each(|it| self.visit_expr(it));
    }
}
