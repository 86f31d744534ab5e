//! Which of the module's functions a call means.

use super::catalogue::{self, Catalogue};
use super::methods::Method;
use super::ty::{Head, Ty};
use crate::rust::syntax::{self, is_in};
use syn::{Expr, FnArg, Ident, Item, ItemFn, Member, Path, ReturnType, parse_quote};

/// The methods that the standard library gives to pointers, which come before those of the pointee.
const OF_POINTERS: &str = "clone clone_from into try_into as_ref as_mut borrow borrow_mut deref \
    deref_mut to_owned to_string fmt hash eq ne cmp partial_cmp lt le gt ge into_iter type_id";

pub struct Function<'a> {
    pub item: &'a ItemFn,
    pub method: Option<&'a Method>,
    pub owner: Ty,
    pub inputs: Vec<Ty>,
    pub output: Ty,
}

pub struct Functions<'a>(pub Vec<Function<'a>>);

/// A method, and how a receiver gets to it.
pub struct Reached<'f, 'a> {
    pub function: &'f Function<'a>,
    /// How many pointers are followed.
    pub steps: usize,
}

impl<'a> Functions<'a> {
    pub fn new(catalogue: &Catalogue<'a>, methods: &'a [Method]) -> Functions<'a> {
        let functions = catalogue.content.iter().filter_map(|item| {
            let Item::Fn(item) = item else { return None };
            let parameters = catalogue::parameters(&item.sig.generics);
            let read = |ty: &syn::Type| catalogue.read(ty, &parameters);
            let input = |input: &FnArg| match input {
                FnArg::Typed(typed) => read(&typed.ty),
                FnArg::Receiver(_) => Ty::default(),
            };
            let output: Ty = match &item.sig.output {
                _ if item.sig.asyncness.is_some() => Ty::default(),
                ReturnType::Type(_, ty) => read(ty),
                ReturnType::Default => Ty::new(Head::Tuple, []),
            };
            let method: Option<&Method> = methods.iter().find(|it| it.name == item.sig.ident);
            let owner: Ty = method.map(|it| read(&it.owner)).unwrap_or_default();
            Some(Function {
                item,
                method,
                owner,
                inputs: item.sig.inputs.iter().map(input).collect(),
                output,
            })
        });
        Functions(functions.collect())
    }

    pub fn named(&self, name: &Ident) -> Option<&Function<'a>> {
        only(self.0.iter().filter(|it| it.item.sig.ident == *name))
    }

    pub fn methods_named(&self, name: &Ident) -> impl Iterator<Item = &Function<'a>> {
        self.0.iter().filter(move |it| it.method.is_some_and(|it| it.ident == *name))
    }

    /// What `Type::name` or `Trait::name` means, given a first argument of type `first`.
    pub fn associated(
        &self,
        qualifier: (&Path, &Ty),
        name: &Ident,
        first: &Ty,
    ) -> Option<&Function<'a>> {
        let (path, owner): (&Path, &Ty) = qualifier;
        let takes_first = |it: &Function| {
            it.inputs.first().is_some_and(|own| {
                own.target().0.head == first.target().0.head && own.admits(first)
            })
        };
        let fits = |it: &&Function| match it.of_trait() {
            Some(of_trait) if catalogue::without_arguments(of_trait) == *path => {
                it.is_plain() && takes_first(it) && it.has_receiver()
            }
            _ if !it.is_plain() || !owner.is_known() || !it.owner.admits(owner) => false,
            // Which `From` is meant depends on the argument.
            Some(of_trait) => catalogue::type_arguments(of_trait).is_empty() || takes_first(it),
            None => true,
        };
        preferred(self.methods_named(name).filter(fits).collect())
    }

    /// What `receiver.name(…)` means, looked up in rustc's order.
    pub fn method(&self, receiver: &Ty, name: &Ident) -> Option<Reached<'_, 'a>> {
        let all: Vec<&Function> = self.methods_named(name).filter(|it| it.has_receiver()).collect();
        let pointees = std::iter::successors(Some(receiver), |ty| ty.pointee());
        for (steps, ty) in pointees.take_while(|ty| ty.is_known()).enumerate() {
            for borrow in [None, Some(Head::Ref), Some(Head::Mut)] {
                let offered: Ty = borrow.clone().map_or(ty.clone(), |head| ty.clone().inside(head));
                let fitting: Vec<&Function> =
                    all.iter().copied().filter(|it| it.inputs[0].admits(&offered)).collect();
                if fitting.is_empty() {
                    continue;
                }
                let is_first: bool = steps == 0 && borrow.is_none();
                let is_certain = |it: &&Function| {
                    it.is_plain()
                        && offered.target().0.is_known()
                        && (is_first || !is_in(OF_POINTERS, name))
                        && it.of_trait().is_none_or(|it| catalogue::type_arguments(it).is_empty())
                };
                let function: &Function = preferred(fitting).filter(is_certain)?;
                return Some(Reached { function, steps });
            }
        }
        None
    }
}

impl Function<'_> {
    pub fn name(&self) -> &Ident {
        &self.item.sig.ident
    }

    pub fn of_trait(&self) -> Option<&Path> {
        self.method?.of_trait.as_ref()
    }

    fn has_receiver(&self) -> bool {
        self.method.is_some_and(|it| it.receiver.is_some())
    }

    /// Whether its `impl` is for a named type, so that no bound decides whether it applies.
    fn is_plain(&self) -> bool {
        !matches!(self.owner.target().0.head, Head::Parameter(_) | Head::Unknown)
    }

    /// The field that it returns or lends, if it does nothing else, and that code for `receiver`.
    pub fn getter(&self, receiver: &Expr) -> Option<(Member, Expr)> {
        let [syn::Stmt::Expr(body, None)] = &self.item.block.stmts[..] else { return None };
        let mut body: Expr = body.clone();
        let field: &mut Expr = match &mut body {
            Expr::Reference(address) if address.mutability.is_none() => &mut address.expr,
            other => other,
        };
        let Expr::Field(field) = field else { return None };
        let (_, this) = self.method?.receiver.as_ref()?;
        let is_getter: bool = syntax::ident(&field.base) == Some(this)
            && self.inputs.len() == 1
            && self.inputs[0].head == Head::Ref
            && self.of_trait().is_none()
            && self
                .item
                .attrs
                .iter()
                .all(|it| is_in("doc inline must_use allow", syntax::last(it.path())));
        *field.base = receiver.clone();
        let member: Member = field.member.clone();
        // A copy, which a `&mut self` method of the field must not change in place.
        let code: Expr = if self.output.is_reference() { body } else { parse_quote!({ #body }) };
        is_getter.then_some((member, code))
    }
}

/// An inherent method comes before those of traits.
fn preferred<'f, 'a>(fitting: Vec<&'f Function<'a>>) -> Option<&'f Function<'a>> {
    let has_inherent: bool = fitting.iter().any(|it| it.of_trait().is_none());
    only(fitting.into_iter().filter(|it| it.of_trait().is_none() == has_inherent))
}

fn only<T>(mut all: impl Iterator<Item = T>) -> Option<T> {
    all.next().filter(|_| all.next().is_none())
}
