//! Types, as far as the file shows them.

use std::collections::BTreeMap;
use syn::Path;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ty {
    pub head: Head,
    pub arguments: Vec<Ty>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Head {
    #[default]
    Unknown,
    /// `dyn Trait` or `impl Trait`. That of a `dyn Fn` has a function for its argument.
    Bounded,
    Ref,
    Mut,
    Slice,
    Tuple,
    /// Some `Iterator`. Its arguments are its items, and whatever else it owns but for closures.
    Iterator,
    /// A literal with no suffix, whose exact type only rustc knows.
    Number,
    /// An array. Its length is not kept, so it cannot be written.
    Array,
    /// A function, or a pointer to one.
    Function,
    Closure,
    /// That of an expression which never gives a value.
    Never,
    Primitive(String),
    Standard(Standard),
    /// A struct or an enum of the file, by its path from the module under the attribute.
    Own(String),
    /// A type parameter.
    Parameter(String),
    /// Declared out of sight, by its path from the module under the attribute.
    Foreign(Path),
    /// The error that this alias of `Result`, which is out of sight, fixes.
    Error(Path),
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

    /// Whether it is known well enough to find its methods.
    pub fn is_known(&self) -> bool {
        use Head::*;
        !matches!(self.head, Unknown | Bounded | Number | Function | Closure | Never)
    }

    /// Whether all of it is known.
    pub fn is_fixed(&self) -> bool {
        self.parts().into_iter().all(Ty::is_known)
    }

    /// Whether only one type is read as this. That leaves out arrays, whose lengths are not kept.
    pub fn is_exact(&self) -> bool {
        self.parts().into_iter().all(|it| it.is_known() && it.head != Head::Array)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.head, Head::Unknown | Head::Bounded)
    }

    /// Whether it is built in, or of the standard library.
    pub fn is_standard(&self) -> bool {
        use Head::*;
        matches!(self.head, Standard(_) | Slice | Array | Iterator | Primitive(_) | Number)
    }

    /// Whether it, or a type inside it, is declared out of sight.
    pub fn has_foreign_part(&self) -> bool {
        self.parts().iter().any(|it| matches!(it.head, Head::Foreign(_) | Head::Error(_)))
    }

    /// What an `index` selects of it.
    pub fn indexed(&self, index: &Ty) -> Ty {
        match self.element() {
            Some(element) if index.head == Head::Iterator || index.is("Range") => {
                element.clone().inside(Head::Slice)
            }
            Some(element) if index.is_number() || index.head == Head::Number => element.clone(),
            None if self.is(super::standard::MAPS) => self.argument(1),
            _ => Ty::default(),
        }
    }

    /// Its own name, for a message.
    pub fn name(&self) -> String {
        match &self.head {
            Head::Own(path) => path.rsplit([':', '/']).next().unwrap_or_default().into(),
            Head::Primitive(name)
            | Head::Parameter(name)
            | Head::Standard(Standard { name, .. }) => name.clone(),
            Head::Foreign(path) => crate::syntax::last(path).to_string(),
            _ => String::new(),
        }
    }

    /// All of it, for a message. Two types that differ are shown differently.
    pub fn shown(&self) -> String {
        let arguments: String =
            self.arguments.iter().map(Ty::shown).collect::<Vec<String>>().join(", ");
        match &self.head {
            Head::Ref => format!("&{arguments}"),
            Head::Mut => format!("&mut {arguments}"),
            Head::Tuple => format!("({arguments})"),
            Head::Slice => format!("[{arguments}]"),
            Head::Array => format!("[{arguments}; _]"),
            Head::Own(path) if arguments.is_empty() => path.clone(),
            _ if self.name().is_empty() => "_".into(),
            _ if arguments.is_empty() => self.name(),
            _ => format!("{}<{arguments}>", self.name()),
        }
    }

    pub fn unit() -> Ty {
        Ty::new(Head::Tuple, [])
    }

    /// An iterator over `items`, which owns nothing else.
    pub fn iterator(items: Ty) -> Ty {
        Ty::new(Head::Iterator, [items, Ty::unit()])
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
        self.is_fallible()
            && self.head == other.head
            && self.arguments.get(1) == other.arguments.get(1)
            && self.arguments.get(1).is_none_or(Ty::is_fixed)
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
        self.arguments
            .first()
            .filter(|_| matches!(self.head, Head::Slice | Head::Array) || self.is("Vec"))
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
        // A `dyn Trait` is not the type that was coerced to it.
        let is_vague: bool = !self.is_known() && self.head != Head::Bounded;
        if other.is_known() && is_vague || matches!(self.head, Head::Unknown | Head::Never) {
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
        matches!(self.head, Head::Parameter(_))
            || !self.is_known()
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
