//! One function of a source text, with its inference rules and its proved abstract machine.

mod rust;

use std::collections::BTreeMap;

use evaluators::{Strategy, dsl};
use lwf_core::family::Family;
use lwf_core::frames::{Flat, Machine};
use lwf_core::ir::{Body, Name};
use lwf_core::kernel::Derivation;
use lwf_core::text::{self, Rule, Transition};

use crate::failure::Failure;
use crate::input::Input;
use crate::rust_file;

pub struct Subject {
    pub input: Input,
    pub family: Family,
    /// Those of some of the family's parameters.
    pub values: BTreeMap<Name, Name>,
    /// The built-in evaluator that the text is.
    pub strategy: Option<Strategy>,
    pub flat: Flat,
}

/// A machine, with the kernel's proof that it is its function.
pub struct Derived {
    pub machine: Machine,
    pub proof: Derivation,
    pub transitions: Vec<Transition>,
    /// What the proof takes for granted of the Rust, each a clause.
    pub assumptions: Vec<String>,
}

impl Subject {
    pub fn new(
        input: Input,
        function: &str,
        values: BTreeMap<Name, Name>,
    ) -> Result<Subject, Failure> {
        let family: Family = Family::of_function(&input.text, function)
            .map_err(|error| Failure::bad_input(rust_file::describe(&input, &[error])))?;
        for (name, value) in &values {
            let why: String = match family.program.get(name).map(|it| &it.body) {
                Ok(Body::Arbitrary(own)) if own.contains(value) => continue,
                Ok(Body::Arbitrary(_)) => format!("`{value}` is none of `{name}`'s values"),
                _ => format!("`{name}` is no parameter of this family"),
            };
            return Err(Failure::bad_input(format!("--instance: {why}")));
        }
        let root: &Name = &family.composition.name;
        let flat: Flat = match &family.program.functions[root].body {
            Body::Opaque(span, why) => Err((*span, format!("it {why}"))),
            Body::Arbitrary(_) => Err((family.composition.span, "it is a parameter".into())),
            Body::Defined(_) => Flat::new(&family.program, root, &values)
                .map_err(|why| (family.composition.span, why)),
        }
        .map_err(|(span, why)| {
            let error = syn::Error::new(span, format!("cannot look into `{root}`: {why}"));
            Failure::negative(rust_file::describe(&input, &[error]))
        })?;
        Ok(Subject { input, family, values, strategy: None, flat })
    }

    pub fn of_strategy(strategy: Strategy) -> Result<Subject, Failure> {
        let input = Input { name: strategy.to_string(), text: dsl::source(strategy) };
        let subject: Subject = Subject::new(input, dsl::entry(strategy), BTreeMap::new())?;
        Ok(Subject { strategy: Some(strategy), ..subject })
    }

    pub fn function(&self) -> &Name {
        &self.family.composition.name
    }

    /// What a statement calls the function.
    pub fn name(&self) -> String {
        let values: Vec<String> = self.values.iter().map(|(a, b)| format!("{a} = {b}")).collect();
        match self.strategy {
            Some(strategy) => strategy.to_string(),
            None if values.is_empty() => format!("`{}`", self.function()),
            None => format!("`{}` with `{}`", self.function(), values.join(", ")),
        }
    }

    /// Those of the function, and then those of each recursive function that it leads to.
    pub fn rules(&self) -> Result<Vec<(String, Vec<Rule>)>, Failure> {
        let states =
            self.flat.states.iter().map(|it| &it.0).filter(|it| !self.flat.open.contains(it));
        let rules = |state| {
            let found = text::rules(&self.flat, state);
            let refusal =
                |why: String| self.refusal(format!("cannot write the rules of `{state}`: {why}"));
            Ok((text::shown(state), found.map_err(refusal)?))
        };
        states.map(rules).collect()
    }

    pub fn derive(&self) -> Result<Derived, Failure> {
        self.derive_by(Machine::prove)
    }

    /// `prove` continues [`Machine::start`].
    pub fn derive_by(
        &self,
        prove: impl FnOnce(&Machine) -> Result<Derivation, String>,
    ) -> Result<Derived, Failure> {
        let assumptions: Vec<String> = self.assumptions()?;
        let derived = || -> Result<Derived, String> {
            let machine: Machine = Machine::new(&self.flat)?;
            let proof: Derivation = prove(&machine)?;
            machine.conclude(&proof)?;
            Ok(Derived {
                transitions: text::transitions(&self.flat, &machine)?,
                machine,
                proof,
                assumptions,
            })
        };
        derived()
            .map_err(|why| self.refusal(format!("no machine of {} is proved: {why}", self.name())))
    }

    /// What has been proved of its machine.
    pub fn statement(&self) -> String {
        let open: Vec<String> = self.flat.open.iter().map(|it| format!("`{it}`")).collect();
        let whatever: String = match open[..] {
            [] => String::new(),
            _ => format!(", for any functions in the place of {}", open.join(", ")),
        };
        format!(
            "the abstract machine of {}, started on the empty stack, has that function's results, \
             effects and divergence, in the same order{whatever}",
            self.name()
        )
    }

    /// Those of a built-in evaluator are the project's own, and stand in its manual.
    fn assumptions(&self) -> Result<Vec<String>, Failure> {
        if self.strategy.is_some() {
            return Ok(Vec::new());
        }
        if let Some((span, why)) = self.flat.hidden_call() {
            return Err(
                self.error(syn::Error::new(span, format!("{} has no machine: {why}", self.name())))
            );
        }
        if let Some((name, _)) = self.flat.states.iter().find(|it| it.1.signature.is_generic()) {
            return Err(self.refusal(format!(
                "no machine is derived for `{name}`, since it has type parameters"
            )));
        }
        let start = Derivation::new(self.family.program.clone(), self.function(), false);
        let start: Derivation = start.map_err(|it| self.refusal(it.reason))?;
        self.family.vet_compared(&start).map_err(|error| self.error(error))?;
        Ok(self.family.assumptions(&start, false))
    }

    fn refusal(&self, message: String) -> Failure {
        self.error(syn::Error::new(self.family.composition.span, message))
    }

    fn error(&self, error: syn::Error) -> Failure {
        Failure::negative(rust_file::describe(&self.input, &[error]))
    }
}
