//! Deciding one assumption: it is evident, or goes to rustc, or is unknown.

use super::foreign::Shapes;
use super::subject::{Stage, Subject};
use crate::resolve::{self, Declarations, Head, Lack, Need, Property, Ty};
use crate::syntax::Assumption;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::{Ident, parse_quote};

/// What rustc can be asked about a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    Has(Property),
    /// Has it no `Drop` of its own?
    NoDestructor,
    /// Is every `Deref` that starts from it the standard library's?
    Followed,
    /// The same, if it is a reference.
    Coerced,
    /// Is it a `Box`, an `Rc` or an `Arc`, or a reference to one?
    Pointer,
    /// Is it the standard library's type of its name?
    Standard,
    /// Did a pattern leave it open, as only a variable does?
    Variable,
    /// Did a pattern fix it, as only a constant does?
    Constant,
    /// It stands for a generic stage at some types. Is that stage safe at them?
    Stage,
}

/// A question about the type of a *slot*: a variable that code which never runs gives a type to.
#[derive(Clone, Debug)]
pub struct Probe {
    pub question: Question,
    pub span: Span,
    /// Whether a closure is `Copy` is settled too late to be asked.
    pub has_closure: bool,
    /// The stage that it is about, for [`Question::Stage`].
    pub stage: Option<Ident>,
}

/// Code that gives each slot its type.
#[derive(Default)]
pub struct Copy {
    pub code: TokenStream,
    pub probes: Vec<Probe>,
}

/// A generic stage. Its copy can be judged only at the types that a caller gives it, so the copies
/// of its callers call a twin, which has its signature and tells those types.
pub struct Twin {
    /// With a name for each `impl Trait`.
    pub signature: syn::Signature,
    /// How many of its generic parameters were written. The others are those names.
    pub written: usize,
    /// What its type parameters must have.
    pub bounds: BTreeSet<(String, Property)>,
    pub copy: Copy,
    pub is_root: bool,
}

#[derive(Default)]
pub struct Checks {
    /// The questions about types that can be written, and the stages that are not generic.
    pub copies: Vec<Copy>,
    pub twins: Vec<Twin>,
    /// The `impl`s that tell rustc what is known of the user's types.
    pub offers: Vec<TokenStream>,
    /// Whether an `Rc` or an `Arc` may count as having no destructor.
    pub accepts_counts: bool,
    pub has_std: bool,
}

pub(super) struct Findings<'a> {
    pub subject: &'a Subject<'a>,
    pub declarations: &'a Declarations<'a>,
    pub stages: Rc<[Stage<'a>]>,
    pub assumptions: Vec<Assumption>,
    pub checks: Checks,
    /// Where the stages first make, clone or drop an `Rc` or an `Arc`.
    pub counted: Option<Span>,
    /// Whether they take apart a type of another file, which may hold one.
    pub may_count: bool,
    pub are_counts_unread: bool,
    /// The types that the stages name, some of which a probe may come upon.
    pub named: Vec<(Ty, Span)>,
    written: Copy,
    asked: Vec<(Ty, Question)>,
    shapes: Shapes<'a>,
}

const RETHINK_DROP: &str =
    "Take it by reference, derive `Copy`, or `drop` it in a statement of its own";

impl Question {
    /// The assumption about `what`, and what to do if it is false.
    pub fn words(self, what: &str) -> (String, &'static str) {
        match self {
            Question::Has(Property::TrivialDrop) | Question::Stage => {
                (format!("dropping {what} only frees memory"), RETHINK_DROP)
            }
            Question::Has(Property::OwnsNoMut) => {
                (format!("{what} hides no `&mut`"), "Write its type with `&mut`")
            }
            Question::Has(Property::Immutable) => (
                format!("nothing can be changed through {what}"),
                "If the stages may take turns at it, name it in `commute(…)`",
            ),
            Question::NoDestructor => {
                (format!("{what} has no destructor"), "Move its `Drop` to a wrapper")
            }
            Question::Followed | Question::Coerced => (
                format!("following {what} as a pointer has no effect"),
                "Follow it in a `let` of its own",
            ),
            Question::Pointer => {
                (format!("{what} is a `Box`, an `Rc` or an `Arc`"), "Use one of those")
            }
            Question::Standard => {
                (format!("{what} is the standard library's"), "Import it by name")
            }
            Question::Variable => {
                (format!("{what} is a variable, and no constant"), "Write a constant with its path")
            }
            Question::Constant => (
                format!("{what} is a constant, and no variable"),
                "Start a variable with a small letter",
            ),
        }
    }
}

impl Probe {
    pub fn slot(index: usize) -> Ident {
        format_ident!("lwf_slot{index}")
    }
}

impl Copy {
    /// Adds a probe, and gives its slot.
    pub(super) fn ask(&mut self, question: Question, span: Span, has_closure: bool) -> Ident {
        self.probes.push(Probe { question, span, has_closure, stage: None });
        Probe::slot(self.probes.len() - 1)
    }
}

impl<'a> Findings<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Findings<'a> {
        let (checks, counted, may_count, are_counts_unread, named, written, asked) =
            Default::default();
        let (declarations, stages) = (&subject.resolver.declarations, subject.stages().into());
        let is_reached = |name: &str| subject.reached.iter().any(|it| it.spelling() == name);
        let read = subject.module.assumptions.iter().filter(|(name, _)| is_reached(name));
        let (assumptions, shapes) =
            (read.map(|(_, it)| it.clone()).collect(), Shapes::new(subject.resolver));
        Findings {
            subject,
            declarations,
            stages,
            assumptions,
            checks,
            counted,
            may_count,
            are_counts_unread,
            named,
            written,
            asked,
            shapes,
        }
    }

    /// Notes an assumption that nothing can confirm.
    pub fn unknown(&mut self, span: Span, claim: impl Into<String>, cure: &str) {
        self.assumptions.push(Assumption::unknown(span, claim, cure));
    }

    pub fn refute(&mut self, question: Question, span: Span, what: &str) {
        let (claim, cure) = question.words(what);
        self.unknown(span, claim, cure);
    }

    /// Notes an assumption that goes to rustc.
    pub fn checked(&mut self, question: Question, span: Span, what: &str) {
        // Every theorem states this of all its values at once.
        if !(self.subject.is_claim
            && matches!(
                question,
                Question::Has(Property::TrivialDrop)
                    | Question::NoDestructor
                    | Question::Followed
                    | Question::Coerced
            ))
        {
            self.assumptions.push(Assumption::checked(span, question.words(what).0));
        }
    }

    /// Asks about the type that `tie` gives to a slot, with no stage's variables in scope.
    pub fn ask(
        &mut self,
        question: Question,
        span: Span,
        what: &str,
        tie: impl Fn(&Ident) -> TokenStream,
    ) {
        let slot: Ident = self.written.ask(question, span, false);
        self.written.code.extend(tie(&slot));
        self.checked(question, span, what);
    }

    /// Asks about a name in a pattern, once.
    pub fn ask_of_name(
        &mut self,
        question: Question,
        name: &Ident,
        tie: impl Fn(&Ident) -> TokenStream,
    ) {
        let key: (Ty, Question) = (Ty::new(Head::Parameter(name.to_string()), []), question);
        if !self.asked.contains(&key) {
            self.asked.push(key);
            self.ask(question, name.span(), &format!("`{name}`"), tie);
        }
    }

    /// Settles whether `ty` has `property`, and gives the type parameters that this rests on.
    pub fn has(&mut self, ty: &Ty, property: Property, span: Span) -> Result<Vec<String>, Lack> {
        let needs: Vec<Need> = self.declarations.has(ty, property)?;
        needs.iter().all(|it| self.can_ask(it)).then_some(()).ok_or(Lack::Unknown)?;
        let mut parameters: Vec<String> = Vec::new();
        for need in needs {
            match need {
                Need::Parameter(name) => parameters.push(name),
                Need::UnreadCounts => _ = self.counted.get_or_insert(span),
                Need::NoDestructor(own) => self.ask_of(&own, Question::NoDestructor, span),
                Need::Foreign(own) => self.ask_of(&own, Question::Has(property), span),
            }
        }
        Ok(parameters)
    }

    /// Whether asking about `ty` as a whole is bound to fail.
    pub fn is_out_of_sight(&self, ty: &Ty) -> bool {
        let data: &Ty =
            if ty.is_fallible() { ty.arguments.first().unwrap_or(ty) } else { ty }.target().0;
        let is_partial: bool =
            matches!(data.head, Head::Foreign(_)) && self.shapes.of(data).is_none();
        is_partial
            || self
                .declarations
                .fields(data)
                .iter()
                .flat_map(Ty::parts)
                .any(|it| it.head == Head::Bounded)
    }

    fn can_ask(&self, need: &Need) -> bool {
        match need {
            Need::NoDestructor(ty) => self.declarations.sample(ty).is_some(),
            Need::Foreign(ty) => ty.arguments.is_empty() || self.shapes.of(ty).is_some(),
            Need::Parameter(_) | Need::UnreadCounts => true,
        }
    }

    /// Asks about a type that can be written, once.
    fn ask_of(&mut self, ty: &Ty, question: Question, span: Span) {
        let key: (Ty, Question) = (Ty::new(ty.head.clone(), []), question);
        if self.asked.contains(&key) {
            return;
        }
        self.asked.push(key);
        if let (Some(shape), Question::Has(property)) = (self.shapes.of(ty), question) {
            return shape.offer(self, property, span);
        }
        let sample: Option<syn::Type> = match &ty.head {
            Head::Foreign(path) => Some(parse_quote!(#path)),
            _ => self.declarations.sample(ty),
        };
        let what: String = format!("`{}`", ty.name());
        self.ask(question, span, &what, |slot| quote!(lwf_checks::tie::<#sample>(#slot, loop {});));
    }

    /// Tells rustc what is evident of the types that the stages name, as far as probes need that.
    fn offer(&mut self) {
        let copies = self
            .checks
            .copies
            .iter()
            .chain([&self.written])
            .chain(self.checks.twins.iter().map(|it| &it.copy));
        let mut questions: BTreeSet<Question> =
            copies.flat_map(|it| &it.probes).map(|it| it.question).collect();
        let bounds = self.checks.twins.iter().flat_map(|it| &it.bounds);
        questions.extend(bounds.map(|it| Question::Has(it.1)));
        let mut seen: Vec<Head> = Vec::new();
        for index in 0.. {
            let Some((ty, span)) = self.named.get(index).cloned() else { break };
            self.named.extend(ty.arguments.iter().map(|it| (it.clone(), span)));
            if seen.contains(&ty.head) {
                continue;
            }
            seen.push(ty.head.clone());
            self.named.extend(self.declarations.fields(&ty).into_iter().map(|it| (it, span)));
            for &question in &questions {
                match (question, &ty.head) {
                    (Question::Has(property), Head::Own(_)) => self.offer_own(&ty, property, span),
                    (Question::Followed | Question::Coerced, Head::Own(_)) => {
                        self.offer_lending(&ty)
                    }
                    (Question::Has(_), Head::Foreign(_))
                        if self.shapes.is_worth_offering(&ty, &self.stages) =>
                    {
                        self.ask_of(&ty, question, span)
                    }
                    _ => {}
                }
            }
        }
    }

    /// Tells rustc if the `Deref` of `ty` only lends a field.
    fn offer_lending(&mut self, ty: &Ty) {
        let has_one: bool =
            self.declarations.implementations("Deref").iter().any(|it| it.0.head == ty.head);
        let sample = self.declarations.sample(ty).filter(|_| {
            ty.arguments.is_empty()
                && self.declarations.generics(ty).is_some_and(|it| it.params.is_empty())
        });
        if let Some(sample) =
            sample.filter(|_| has_one && self.declarations.is_followed_silently(ty) == Some(true))
        {
            let offer: TokenStream = quote!(impl lwf_checks::Lends for #sample {});
            let is_new: bool =
                self.checks.offers.iter().all(|it| it.to_string() != offer.to_string());
            self.checks.offers.extend(is_new.then_some(offer));
        }
    }

    fn offer_own(&mut self, ty: &Ty, property: Property, span: Span) {
        let (Some(generics), Some(_), Head::Own(path)) =
            (self.declarations.generics(ty), self.declarations.sample(ty), &ty.head)
        else {
            return;
        };
        let parameters = resolve::parameters(generics);
        let general = Ty::new(
            ty.head.clone(),
            generics.type_params().map(|it| parameters[&it.ident.to_string()].clone()),
        );
        // Nothing may depend on this type, so it must not bring in a question that may well fail.
        let is_likely = |need: &Need| match need {
            Need::Foreign(own) => {
                self.asked.iter().any(|it| it.0.head == own.head && it.1 == Question::Has(property))
            }
            Need::UnreadCounts => self.counted.is_some(),
            _ => true,
        };
        let is_cheap: bool =
            self.declarations.has(&general, property).is_ok_and(|all| all.iter().all(is_likely));
        if is_cheap
            && self.has(&general, property, span).is_ok()
            && let Ok(path) = syn::parse_str(path)
        {
            self.checks.offers.push(offer(&path, generics, property));
        }
    }

    pub fn finish(mut self) -> (Vec<Assumption>, Checks) {
        self.offer();
        let written: Copy = std::mem::take(&mut self.written);
        self.checks.copies.extend((!written.probes.is_empty()).then_some(written));
        self.checks.accepts_counts =
            self.counted.is_some() || self.may_count && self.are_counts_unread;
        self.checks.has_std = !self.checks.is_empty() && self.declarations.links_std();
        let mut seen: BTreeSet<String> = BTreeSet::new();
        self.assumptions.retain(|it| seen.insert(format!("{} {:?}", it.claim, it.span)));
        (self.assumptions, self.checks)
    }
}

impl Checks {
    pub fn is_empty(&self) -> bool {
        self.copies.is_empty() && self.twins.is_empty()
    }
}

/// The `impl` that gives `path` a property whenever its type arguments have it.
pub(super) fn offer(path: &syn::Path, generics: &syn::Generics, property: Property) -> TokenStream {
    let (mut generics, number): (syn::Generics, u8) = (generics.clone(), property as u8);
    generics.type_params_mut().for_each(|it| it.bounds.push(parse_quote!(lwf_checks::Is<#number>)));
    let (parameters, arguments, _) = generics.split_for_impl();
    quote!(impl #parameters lwf_checks::Is<#number> for #path #arguments {})
}
