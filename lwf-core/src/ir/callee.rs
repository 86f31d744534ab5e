//! What a call calls: functions, template instances and Kleisli compositions of them.

use super::{Name, TypeArguments};
use std::collections::BTreeSet;
use std::fmt;

/// A Kleisli composition, in the order of execution. Each link's result is the first
/// argument of the next; they share the other arguments.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Chain(pub Vec<Link>);

/// A function or evaluator parameter, with the evaluators that instantiate it if it is a template.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
pub struct Link {
    #[cfg_attr(feature = "inspect", serde(flatten))]
    pub head: Head,
    #[cfg_attr(feature = "inspect", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub evaluators: Vec<Chain>,
    #[cfg_attr(feature = "inspect", serde(skip))]
    pub types: Option<TypeArguments>,
    #[cfg_attr(feature = "inspect", serde(skip))]
    pub origin: Origin,
    /// The functions whose unfolding uncovered this call. They pay for promoting it.
    #[cfg_attr(feature = "inspect", serde(skip))]
    pub credit: BTreeSet<Name>,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "inspect", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "inspect", serde(rename_all = "lowercase"))]
pub enum Head {
    Function(Name),
    Parameter(Name),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    /// The source program makes this call too.
    #[default]
    Source,
    /// A lemma put it there.
    Inserted,
    /// It stands for code that a rule gave a name to.
    Folded,
}

impl Link {
    pub fn new(head: Head, origin: Origin) -> Link {
        Link { head, evaluators: Vec::new(), types: None, origin, credit: BTreeSet::new() }
    }

    pub fn function(name: &Name) -> Link {
        Link::new(Head::Function(name.clone()), Origin::Source)
    }

    pub fn folded(name: &Name) -> Link {
        Link::new(Head::Function(name.clone()), Origin::Folded)
    }

    pub fn name(&self) -> &Name {
        match &self.head {
            Head::Function(name) | Head::Parameter(name) => name,
        }
    }

    pub fn calls(&self, function: &str) -> bool {
        matches!(&self.head, Head::Function(name) if &**name == function)
    }

    /// `template` applied to its own evaluator parameters: the paper's `this`.
    pub fn own_instance(template: &Name, parameters: &[Name]) -> Link {
        let parameter = |name: &Name| Link::new(Head::Parameter(name.clone()), Origin::Source);
        let evaluators: Vec<Chain> = parameters.iter().map(|name| parameter(name).into()).collect();
        Link { evaluators, ..Link::function(template) }
    }
}

impl Chain {
    pub fn links(&self) -> &[Link] {
        &self.0
    }

    /// Every link, those among the evaluator arguments too.
    pub fn all_links(&self) -> Vec<&Link> {
        let mut links: Vec<&Link> = Vec::new();
        self.add_links(&mut links);
        links
    }

    pub(super) fn add_links<'a>(&'a self, links: &mut Vec<&'a Link>) {
        for link in &self.0 {
            links.push(link);
            link.evaluators.iter().for_each(|chain| chain.add_links(links));
        }
    }

    /// Applies `change` to each chain inside this one, and then to this one.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Chain)) {
        for link in &mut self.0 {
            link.evaluators.iter_mut().for_each(|chain| chain.rewrite(change));
        }
        change(self);
    }
}

impl From<Link> for Chain {
    fn from(link: Link) -> Chain {
        Chain(vec![link])
    }
}

/// Links are equal when they call the same thing, whatever their history.
impl PartialEq for Link {
    fn eq(&self, other: &Link) -> bool {
        self.head == other.head && self.evaluators == other.evaluators
    }
}

impl fmt::Display for Link {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(super::program::spelling(self.name()))?;
        self.evaluators.iter().try_for_each(|chain| match chain.links() {
            [link] if link.evaluators.is_empty() => write!(out, " {link}"),
            _ => write!(out, " ({chain})"),
        })
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let links: Vec<String> = self.0.iter().rev().map(Link::to_string).collect();
        out.write_str(&links.join(" <=< "))
    }
}
