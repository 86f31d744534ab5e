//! The variables in scope, and what paths and patterns mean among them.

use super::declarations::{Declarations, ModuleId};
use super::functions::{Function, Functions};
use super::names::{Meaning, Namespace};
use super::standard;
use super::ty::{Head, Parameters, Ty};
use crate::syntax::{self, is_in};
use syn::punctuated::Punctuated;
use syn::{Expr, Ident, Item, Pat, Path, Type};

#[derive(Clone)]
pub struct Variable {
    pub ident: Ident,
    pub ty: Ty,
    pub mutable: bool,
    /// The field that a pattern bound it to.
    pub field: Option<Field>,
}

/// A type, its variant and a member of that.
pub type Field = (Head, String, String);

#[derive(Clone)]
pub struct Scope<'a> {
    pub declarations: &'a Declarations<'a>,
    pub functions: &'a Functions<'a>,
    pub module: ModuleId,
    pub parameters: Parameters,
    pub variables: Vec<Variable>,
    /// The enum, declared nowhere, that pairs a length with a value that keeps its own type.
    pub counted: Option<&'static str>,
}

/// Whose code a call runs.
pub enum Callee<'a> {
    Function(&'a Function<'a>),
    /// That of a struct or a variant, which only builds a value.
    Constructor,
    Standard,
    /// A closure or a function that a variable holds.
    Variable,
    /// Code of another file, or code that cannot be told.
    Unseen,
}

impl<'a> Scope<'a> {
    /// The scope at the start of the body of `function`, but for its parameters.
    pub fn new(
        declarations: &'a Declarations,
        functions: &'a Functions,
        function: &Function,
    ) -> Scope<'a> {
        let module: ModuleId = declarations.inside(function.block, function.module);
        let parameters: Parameters = function.parameters.clone();
        Scope { declarations, functions, module, parameters, variables: Vec::new(), counted: None }
    }

    /// Declares the parameters of `function`.
    pub fn enter(&mut self, function: &Function) {
        for (input, ty) in function.signature.inputs.iter().zip(&function.inputs) {
            match input {
                syn::FnArg::Typed(typed) => self.bind(&typed.pat, ty),
                syn::FnArg::Receiver(own) => {
                    self.declare(&Ident::new("self", own.self_token.span), ty.clone(), false)
                }
            }
        }
    }

    pub fn declare(&mut self, ident: &Ident, ty: Ty, mutable: bool) {
        self.variables.push(Variable { ident: ident.clone(), ty, mutable, field: None });
    }

    pub fn read(&self, ty: &Type) -> Ty {
        self.declarations.read(ty, &self.parameters, self.module)
    }

    pub fn read_path(&self, path: &Path) -> Ty {
        self.declarations.read_path(path, &self.parameters, self.module, super::types::MOST_ALIASES)
    }

    pub fn is_static(&self, path: &Path) -> bool {
        matches!(self.meaning(path), Meaning::Item(_, Item::Static(_)))
    }

    /// Whether `path`, of the standard library, makes or changes nothing but values.
    pub fn only_computes(&self, path: &Path) -> bool {
        match (self.qualifier(path).map(|it| it.1.head), self.meaning(path)) {
            (Some(Head::Primitive(_) | Head::Own(_)), _) => true,
            (Some(Head::Standard(own)), _) if standard::is_type(&own.name) => {
                !standard::is_cell(&own.name)
            }
            (_, Meaning::Standard(names)) => names.iter().any(|it| is_in(standard::COMPUTING, it)),
            _ => false,
        }
    }

    pub fn meaning(&self, path: &Path) -> Meaning<'a> {
        match self.parameters.contains_key(&path.segments[0].ident.to_string()) {
            true => Meaning::Unknown,
            false => self.declarations.meaning(path, Namespace::Values, self.module),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().rev().find(|it| it.ident == name)
    }

    /// The position of the variable that `name` means. A macro keeps equal spellings apart.
    pub fn position(&self, name: &Ident) -> Option<usize> {
        let mut namesakes =
            (0..self.variables.len()).rev().filter(|&it| self.variables[it].ident == *name);
        let last: usize = namesakes.next()?;
        let is_it = |it: &usize| syntax::same_ident(&self.variables[*it].ident, name);
        let mut earlier = namesakes.peekable();
        Some(if earlier.peek().is_none() || is_it(&last) {
            last
        } else {
            earlier.find(is_it).unwrap_or(last)
        })
    }

    pub fn variable(&self, expr: &Expr) -> Option<&Variable> {
        Some(&self.variables[self.position(syntax::ident(expr)?)?])
    }

    /// Runs `inside`, and forgets the variables that it declares.
    pub fn within<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside: usize = self.variables.len();
        let result: T = inside(self);
        self.variables.truncate(outside);
        result
    }

    /// The type in `Type::name`.
    pub fn qualifier(&self, path: &Path) -> Option<(Path, Ty)> {
        let qualifier: Path = syntax::qualifier(path)?;
        let ty: Ty = self.read_path(&qualifier);
        Some((qualifier, ty))
    }

    /// The function of the file that `path` means, given a first argument of type `first`.
    pub fn function(&self, path: &Path, first: &Ty) -> Option<&'a Function<'a>> {
        if path.get_ident().is_some_and(|it| self.position(it).is_some()) {
            return None;
        }
        match self.meaning(path) {
            // A macro that is told the name may declare a nearer function of that name.
            Meaning::Item(module, Item::Fn(item)) => self.functions.of_item(item).filter(|_| {
                let is_told = |it: &syn::ItemMacro| it.ident.is_none() && syntax::mentions(self.declarations.with_rules(quote::quote!(#it))).contains(&item.sig.ident);
                module == self.module || !self.declarations.content.iter().any(|it| matches!(it, Item::Macro(it) if is_told(it) && !is_in("parameters provisos", syntax::last(&it.mac.path))))
            }),
            Meaning::Variant(..) if !syntax::is_local(path) => None,
            // Under `cfg`, it is the function that it seems to be if it is there at all.
            _ if syntax::is_local(path) => self
                .functions
                .named(syntax::last(path))
                .filter(|it| syntax::is_conditional(it.attributes) && it.module == self.module),
            _ => {
                self.functions.methods_named(syntax::last(path)).next()?;
                let (qualifier, ty): (Path, Ty) = self.qualifier(path)?;
                self.functions.associated((&qualifier, &ty), syntax::last(path), first)
            }
        }
    }

    /// Whose code runs when `function` is called, with a first argument of type `first`.
    pub fn callee(&self, function: &Expr, first: &Ty) -> Callee<'a> {
        let Some(path) = syntax::path(function).filter(|_| self.variable(function).is_none())
        else {
            return if matches!(function, Expr::Path(syn::ExprPath { qself: Some(_), .. })) {
                Callee::Unseen
            } else {
                Callee::Variable
            };
        };
        let name: &Ident = syntax::last(path);
        let is_standard = || {
            let owner: Ty = self.qualifier(path).map(|it| it.1).unwrap_or_default();
            let declared =
                self.declarations.declaration(&owner).map(|it| syntax::attributes_of(it.1));
            let is_derived: bool = is_in("clone default", name)
                && declared.is_some_and(|it| syntax::derives(it, "Clone Default"));
            let is_of_library: bool = matches!(self.meaning(path), Meaning::Standard(_))
                || matches!(owner.head, Head::Standard(_) | Head::Primitive(_));
            is_of_library && !self.functions.extends_with(name) || is_derived
        };
        match self.function(path, first) {
            Some(own) => Callee::Function(own),
            None if self.constructor(path, &Ty::default()).is_some() => Callee::Constructor,
            None if is_standard() => Callee::Standard,
            // By convention, only a constructor is capitalised.
            None if syntax::is_capitalised(name) && self.is_foreign(path) => Callee::Constructor,
            None => Callee::Unseen,
        }
    }

    /// Whether `path` is declared in another file.
    pub fn is_foreign(&self, path: &Path) -> bool {
        matches!(self.meaning(path), Meaning::Foreign(_))
    }

    /// Whether nothing can give `path` a meaning, as in a sketch that leaves its operations out.
    pub fn is_undeclared(&self, path: &Path) -> bool {
        let own: &Declarations = self.declarations;
        path.get_ident().is_some_and(|it| !own.has_name(it) && !own.may_be_hidden(it, self.module))
            && own.around(self.module).all(|it| !own.modules[it].has_unseen_code)
    }

    /// Whose code runs when `name` is called on a `receiver`.
    pub fn method(&self, receiver: &Ty, name: &Ident) -> Callee<'a> {
        if let Some(reached) = self.functions.method(receiver, name) {
            return Callee::Function(reached.function);
        }
        let has_namesake = || self.functions.methods_named(name).next().is_some();
        let is_standard: bool = match receiver.target().0.head {
            _ if self.functions.extends_with(name) || !standard::is_method(name) => false,
            // These are the methods of standard traits, whoever implements them.
            Head::Own(_)
            | Head::Unknown
            | Head::Bounded
            | Head::Foreign(_)
            | Head::Parameter(_)
            | Head::Error(_) => is_in(standard::OF_POINTERS, name) && !has_namesake(),
            _ => true,
        };
        if is_standard { Callee::Standard } else { Callee::Unseen }
    }

    /// Whether `call`, on a `receiver` whose type is unknown, is by its name standard or the file's.
    pub fn is_in_sight(&self, call: &syn::ExprMethodCall, receiver: &Ty) -> bool {
        let (name, functions): (&Ident, &Functions) = (&call.method, self.functions);
        let is_standard: bool = standard::is_method(name)
            || is_in(standard::OF_THREAD_LOCALS, name) && self.is_thread_local(&call.receiver);
        !receiver.target().0.is_known()
            && (is_standard && !functions.extends_with(name)
                || functions
                    .methods_named(name)
                    .any(|it| it.of_trait().is_some() || self.declarations.is_whole_program()))
            && !functions.has_default(name, self.declarations)
    }

    /// Whether `expr` names a `static` of the file's `thread_local!`.
    pub fn is_thread_local(&self, expr: &Expr) -> bool {
        let declares = |call: &syn::ItemMacro, name: &Ident| {
            is_in(standard::DECLARING_MACROS, syntax::last(&call.mac.path))
                && (syntax::declared_by("static", call.mac.tokens.clone()).iter())
                    .any(|it| syntax::is_word(it, &name.to_string()))
        };
        let name: Option<&Ident> = syntax::path(expr).map(syntax::last);
        name.is_some_and(|name| self.declarations.macro_items().any(|it| declares(it, name)))
    }

    /// The type that `path` constructs, as far as `wanted` completes it, and the variant.
    pub fn constructor(&self, path: &Path, wanted: &Ty) -> Option<(Ty, String)> {
        let name: String = syntax::last(path).to_string();
        if name.starts_with(char::is_lowercase)
            && self.declarations.find(syntax::last(path), Namespace::Types, self.module).is_none()
        {
            return None;
        }
        let written = || self.qualifier(path).map(|it| it.1);
        let (ty, variant): (Ty, String) = match self.meaning(path) {
            Meaning::Variant(module, own, variant) => {
                let ty: Ty = self.declarations.type_named(module, &own.ident);
                let given: Option<Ty> = own.generics.params.first().and_then(|_| written());
                (given.filter(|it| it.head == ty.head).unwrap_or(ty), variant.ident.to_string())
            }
            Meaning::Standard(ref names)
                if let [.., owner, variant] = &names[..]
                    && is_in("Option Result", owner)
                    && is_in("Some None Ok Err", variant) =>
            {
                let ty: Ty = Ty::standard(owner, []);
                (
                    written()
                        .filter(|it| {
                            it.head == ty.head && !it.arguments.is_empty() && owner == "Option"
                        })
                        .unwrap_or(ty),
                    variant.clone(),
                )
            }
            _ if let whole = self.read_path(path)
                && matches!(self.declarations.declaration(&whole), Some((_, Item::Struct(_)))) =>
            {
                (whole, String::new())
            }
            // `Self::Variant`
            _ => (
                written().filter(|it| self.declarations.declared(it, &name).is_some())?,
                name.clone(),
            ),
        };
        Some((complete(ty, wanted), variant))
    }

    /// Declares the variables of `pattern`, which matches a value of type `ty`.
    pub fn bind(&mut self, pattern: &Pat, ty: &Ty) {
        self.bind_through(pattern, ty, None);
    }

    /// `borrow` is the default binding mode.
    fn bind_through(&mut self, pattern: &Pat, ty: &Ty, borrow: Option<Head>) {
        let (mut behind, mut inner): (&Ty, Option<Head>) = (ty, borrow.clone());
        while let Some(pointee) = behind.pointee().filter(|_| behind.is_reference()) {
            inner = if inner == Some(Head::Ref) { inner } else { Some(behind.head.clone()) };
            behind = pointee;
        }
        let variant = |path: &Path| match self.declarations.is_struct(behind) {
            true => Some(String::new()),
            false => self
                .constructor(path, behind)
                .filter(|(own, _)| own.head == behind.head)
                .map(|(_, it)| it),
        };
        let (variant, parts): (Option<String>, Vec<(String, &Pat)>) = match pattern {
            Pat::Ident(it) if !syntax::is_capitalised(&it.ident) => {
                let written = it.by_ref.map(|_| it.mutability.map_or(Head::Ref, |_| Head::Mut));
                let mutable: bool = it.mutability.is_some() && it.by_ref.is_none();
                let borrowed = written.or(borrow.clone().filter(|_| !mutable));
                let own: Ty = borrowed.map_or(ty.clone(), |head| ty.clone().inside(head));
                self.declare(&it.ident, own, mutable);
                return it
                    .subpat
                    .iter()
                    .for_each(|(_, it)| self.bind_through(it, ty, borrow.clone()));
            }
            Pat::Type(it) => return self.bind(&it.pat, &self.read(&it.ty).or(ty)),
            Pat::Paren(it) => return self.bind_through(&it.pat, ty, borrow),
            Pat::Guard(it) => return self.bind_through(&it.pat, ty, borrow),
            Pat::Or(it) => {
                return it
                    .cases
                    .iter()
                    .take(1)
                    .for_each(|it| self.bind_through(it, ty, borrow.clone()));
            }
            Pat::Reference(it) => {
                return self.bind(&it.pat, &ty.pointee().cloned().unwrap_or_default());
            }
            Pat::Slice(it) => {
                let is_rest = |it: &Pat| matches!(it, Pat::Ident(it) if it.subpat.is_some());
                for part in &it.elems {
                    let element = behind.element().filter(|_| !is_rest(part));
                    self.bind_through(part, &element.cloned().unwrap_or_default(), inner.clone());
                }
                return;
            }
            Pat::TupleStruct(it)
                if self.counted.is_some_and(|own| it.path.segments[0].ident == own) =>
            {
                let parts: [Ty; 2] = [Ty::primitive("usize"), behind.clone()];
                return it
                    .elems
                    .iter()
                    .zip(&parts)
                    .for_each(|(it, ty)| self.bind_through(it, ty, inner.clone()));
            }
            Pat::Tuple(it) => (Some(String::new()), positional(&it.elems)),
            Pat::TupleStruct(it) => (variant(&it.path), positional(&it.elems)),
            Pat::Struct(it) => {
                let fields =
                    it.fields.iter().map(|it| (syntax::member(&it.member).to_string(), &*it.pat));
                (variant(&it.path), fields.collect())
            }
            _ => return,
        };
        for (member, part) in parts {
            let field =
                variant.as_ref().and_then(|it| self.declarations.field(behind, it, &member));
            let first: usize = self.variables.len();
            self.bind_through(part, &field.unwrap_or_default(), inner.clone());
            if let (Pat::Ident(_), Some(bound), Some(variant)) =
                (part, self.variables.get_mut(first), &variant)
            {
                bound.field = Some((behind.head.clone(), variant.clone(), member));
            }
        }
    }
}

fn complete(ty: Ty, wanted: &Ty) -> Ty {
    if ty.head == wanted.head && ty.arguments.is_empty() { wanted.clone() } else { ty.or(wanted) }
}

/// Each pattern with its position. Those after `..` have none.
fn positional(parts: &Punctuated<Pat, syn::Token![,]>) -> Vec<(String, &Pat)> {
    let known: usize = parts.iter().take_while(|it| !matches!(it, Pat::Rest(_))).count();
    let position = |index: usize| if index < known { index.to_string() } else { String::new() };
    parts.iter().enumerate().map(|(index, it)| (position(index), it)).collect()
}
