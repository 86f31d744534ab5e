//! Types, as far as the module shows them.

use std::collections::BTreeMap;
use syn::{Path, Type};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ty {
    pub head: Head,
    pub arguments: Vec<Ty>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Head {
    #[default]
    Unknown,
    Ref,
    Mut,
    /// A slice or an array.
    Slice,
    Tuple,
    /// Some `Iterator`, of its one argument.
    Iterator,
    Primitive(String),
    Standard(Standard),
    /// A struct or an enum of the module.
    Own(String),
    /// A type parameter.
    Parameter(String),
    /// Declared out of sight.
    Foreign(Box<Type>),
}

/// A type of the standard library, and the path that the user reaches it by.
#[derive(Clone, Debug)]
pub struct Standard {
    pub name: String,
    pub path: Path,
}

impl PartialEq for Standard {
    fn eq(&self, other: &Standard) -> bool {
        self.name == other.name
    }
}

/// What each type parameter stands for.
pub type Parameters = BTreeMap<String, Ty>;

impl Ty {
    pub fn new(head: Head, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty { head, arguments: arguments.into_iter().collect() }
    }

    pub fn primitive(name: &str) -> Ty {
        Ty::new(Head::Primitive(name.into()), [])
    }

    /// A type of the prelude.
    pub fn standard(name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        let path: Path = quote::format_ident!("{name}").into();
        Ty::new(Head::Standard(Standard { name: name.into(), path }), arguments)
    }

    pub fn inside(self, head: Head) -> Ty {
        Ty::new(head, [self])
    }

    pub fn argument(&self, index: usize) -> Ty {
        self.arguments.get(index).cloned().unwrap_or_default()
    }

    pub fn is_known(&self) -> bool {
        self.head != Head::Unknown
    }

    /// Whether it is one of the space-separated standard types.
    pub fn is(&self, names: &str) -> bool {
        matches!(&self.head, Head::Standard(it) if names.split(' ').any(|name| it.name == name))
    }

    pub fn is_primitive(&self) -> bool {
        matches!(&self.head, Head::Primitive(name) if name != "str")
    }

    pub fn is_number(&self) -> bool {
        matches!(&self.head, Head::Primitive(name) if name.starts_with(['i', 'u', 'f']))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.head, Head::Ref | Head::Mut)
    }

    pub fn is_fallible(&self) -> bool {
        self.is("Result Option")
    }

    /// Whether `?` on this type leaves with the very error of `other`.
    pub fn fails_as(&self, other: &Ty) -> bool {
        let is_known = |ty: &Ty| ty.parts().iter().all(|it| it.is_known());
        self.is_fallible()
            && self.head == other.head
            && self.arguments.get(1) == other.arguments.get(1)
            && self.arguments.get(1).is_none_or(is_known)
    }

    /// What `*` gives.
    pub fn pointee(&self) -> Option<&Ty> {
        self.arguments.first().filter(|_| self.is_reference() || self.is("Box Rc Arc"))
    }

    /// The type behind all pointers, and how many there are.
    pub fn target(&self) -> (&Ty, usize) {
        let all = std::iter::successors(Some(self), |ty| ty.pointee());
        all.zip(0..).last().unwrap_or((self, 0))
    }

    /// The type of the elements, if this is a `Vec`, a slice or an array.
    pub fn element(&self) -> Option<&Ty> {
        self.arguments.first().filter(|_| self.head == Head::Slice || self.is("Vec"))
    }

    /// This type with its first argument replaced.
    pub fn holding(&self, first: Ty) -> Ty {
        let others = self.arguments.iter().skip(1).cloned();
        Ty::new(self.head.clone(), std::iter::once(first).chain(others))
    }

    /// This type and all inside it.
    pub fn parts(&self) -> Vec<&Ty> {
        std::iter::once(self).chain(self.arguments.iter().flat_map(Ty::parts)).collect()
    }

    /// This type, completed by what `other` knows of it.
    pub fn or(self, other: &Ty) -> Ty {
        if !self.is_known() {
            return other.clone();
        }
        if self.head != other.head {
            return self;
        }
        let own = self.arguments.into_iter().enumerate();
        Ty::new(self.head, own.map(|(index, it)| it.or(&other.argument(index))))
    }

    /// Whether `actual` may be this type, whose parameters stand for anything.
    pub fn admits(&self, actual: &Ty) -> bool {
        let mut arguments = self.arguments.iter().zip(&actual.arguments);
        matches!(self.head, Head::Parameter(_) | Head::Unknown)
            || !actual.is_known()
            || self.head == actual.head && arguments.all(|(own, it)| own.admits(it))
    }

    /// This type with every parameter replaced: by what `given` says, or else by nothing known.
    pub fn at(&self, given: &Parameters) -> Ty {
        match &self.head {
            Head::Parameter(name) => given.get(name).cloned().unwrap_or_default(),
            head => Ty::new(head.clone(), self.arguments.iter().map(|it| it.at(given))),
        }
    }
}
