//! A function that returns a `Result` or an `Option` has a version for each way of calling it.

use super::{Shared, conversions};
use crate::ir::{Failure, Name, Signature, spelling};
use crate::lower::items::{Declared, Items};

#[derive(Clone, PartialEq)]
pub enum Version {
    Written,
    /// `f#value`: its `Result` or `Option` is data, not the monad.
    AsValue,
    /// `f#into0`: it converts its errors, to fail in this way.
    Converting(Box<Failure>),
}

impl Version {
    pub fn signature(&self, declared: &Declared) -> Signature {
        let written: Signature = declared.signature.clone();
        match self {
            Version::Written => written,
            Version::AsValue => Signature { failure: None, ..written },
            Version::Converting(target) => {
                conversions::converted(&written, target).unwrap_or(written)
            }
        }
    }
}

impl Shared {
    /// The name of a version, which will be lowered in its turn.
    pub(super) fn request(&mut self, declared: &Declared, version: Version) -> Name {
        let suffix: String = match &version {
            Version::Written => String::new(),
            Version::AsValue => {
                self.tested.extend(declared.is_outside.then(|| declared.name.clone()));
                "#value".into()
            }
            Version::Converting(_) => {
                let index = self.conversions.iter().position(|it| *it == version);
                let index: usize = index.unwrap_or(self.conversions.len());
                self.conversions.extend((index == self.conversions.len()).then_some(version));
                format!("#into{index}")
            }
        };
        let name: Name = format!("{}{suffix}", declared.name).into();
        self.wanted.push(name.clone());
        name
    }

    /// What a name that was requested stands for.
    pub(super) fn version<'a>(
        &self,
        name: &str,
        items: &'a Items,
    ) -> Option<(&'a Declared<'a>, Version)> {
        let declared: &Declared = items.functions.iter().find(|it| it.name == spelling(name))?;
        let version: Version = match &name[declared.name.len()..] {
            "" => Version::Written,
            "#value" => Version::AsValue,
            other => {
                self.conversions.get(other.strip_prefix("#into")?.parse::<usize>().ok()?)?.clone()
            }
        };
        Some((declared, version))
    }
}
