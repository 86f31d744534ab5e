//! Proving the claims of a certificate again, from its source alone.
//!
//! Nothing that depends on how a release reads Rust is used: not the steps, the core, the result or
//! the assumptions. Nothing here is trusted either, since what it writes is checked as any other is.

use std::collections::BTreeMap;

use evaluators::dsl::BuiltIn;
use lwf_core::emit::{self, Fused};
use lwf_core::family::{Decided, Family, Instance, Verdict};
use lwf_core::lower::{self, Module};
use serde_json::{Value, json};

use crate::certificate::{self, Versioned};
use crate::failure::Failure;
use crate::family::{self, Proved};
use crate::input::Input;
use crate::machine::Subject;
use crate::rust_file;

/// The fields that say what a verdict is about.
const SUBJECT: [&str; 4] = ["function", "parameters", "readback", "hybrid"];

/// A certificate of this release that claims all that an older one does.
pub struct Renewed {
    pub certificate: Versioned,
    /// Why it has another source than the older one, if it does.
    pub replaced_source: Option<String>,
}

/// With `trust`, a claim that is now refused for a doubt about its source is proved under that assumption.
pub fn renew(old: &Versioned, trust: bool) -> Result<Renewed, Failure> {
    if let Some(machine) = old.machine() {
        let subject: Subject = machine.subject()?;
        let certificate: Versioned = certificate::of_machine(&subject, &subject.derive()?);
        let replaced = || {
            format!(
                "the new certificate has this release's text of {} in the place of the old one's source",
                subject.name()
            )
        };
        return Ok(Renewed {
            certificate,
            replaced_source: (!machine.is_about(&subject)).then(replaced),
        });
    }
    let stated: Value = json!(old);
    let source: Input = input(stated["source"].as_str().unwrap_or_default().into());
    let vetted = |new: Versioned| -> Result<Versioned, Failure> {
        new.check().map_err(Failure::negative)?;
        keeps_claims(&stated, &json!(new)).map_err(Failure::negative)?;
        Ok(new)
    };
    let built_in: Option<&BuiltIn> = old.built_in().map_err(Failure::negative)?;
    let from_own: Result<Versioned, Failure> = match stated["function"].as_str() {
        Some(function) => fusion(&source, function),
        None if stated["format_version"] == 1 => {
            Err(Failure::negative("format version 1 leaves the claim and the provisos out of it"))
        }
        None => theorem(&source, built_in, &stated),
    };
    match (from_own.and_then(vetted), built_in) {
        (Ok(certificate), _) => Ok(Renewed { certificate, replaced_source: None }),
        (Err(failure), None) => {
            let trusted = trusting(&source).filter(|_| stated["function"].is_null());
            let Some(Ok(certificate)) =
                trusted.map(|it| theorem(&it, None, &stated).and_then(vetted))
            else {
                return Err(failure);
            };
            if !trust {
                let advice = "`--trust` adds it to the source in the new certificate";
                return Err(Failure::negative(format!("{}\n{advice}", failure.into_message())));
            }
            Ok(Renewed {
                certificate,
                replaced_source: Some(
                    "the new certificate's source has `trust` on its claim; `lwf check` lists what that assumes".into(),
                ),
            })
        }
        // The source has the functions of the built-in family, which can stand in for it.
        (Err(failure), Some(own)) => Ok(Renewed {
            certificate: vetted(theorem(&input(own.source()), built_in, &stated)?)?,
            replaced_source: Some(format!(
                "the new certificate has this release's text of the family `{}` in the place of the \
                 old one's source, which could not be used: {}",
                own.name,
                failure.into_message()
            )),
        }),
    }
}

fn input(text: String) -> Input {
    Input { name: "source".into(), text }
}

/// `source` with `trust` on its claim, if it has one.
fn trusting(source: &Input) -> Option<Input> {
    let family: Family = Family::of_file(&source.text).ok().filter(|it| it.has_claim)?;
    family::with_option(&source.text, &family, "trust").map(input)
}

fn fusion(source: &Input, function: &str) -> Result<Versioned, Failure> {
    let describe = |errors: &[syn::Error]| Failure::negative(rust_file::describe(source, errors));
    let mut module: Module = lower::text(&source.text).map_err(|error| describe(&[error]))?;
    module.compositions.retain(|it| *it.name == *function);
    let Fused { derivations, errors, .. } = emit::fuse(&module);
    match derivations.first() {
        Some((composition, found)) => {
            certificate::of_fusion(&source.text, composition, found).map_err(Failure::negative)
        }
        None if errors.is_empty() => {
            Err(Failure::negative(format!("`{function}` is not under #[fuse] in the source")))
        }
        None => Err(describe(&errors)),
    }
}

fn theorem(
    source: &Input,
    built_in: Option<&'static BuiltIn>,
    old: &Value,
) -> Result<Versioned, Failure> {
    let mut proved: Proved = Proved::new(source, built_in)?;
    let single: Option<Instance> =
        (old["kind"] == "instance").then(|| instance(&proved, old)).transpose()?;
    let decided: Option<Decided> = if single.is_none() { proved.decide_all()? } else { None };
    let has_witness = |row: &Value| !row["witness"].is_null();
    if rows(old, "instances").iter().chain(rows(old, "rejected")).any(has_witness) {
        proved.search_witnesses(decided.as_ref(), single.as_ref());
    }
    Ok(match &single {
        Some(one) => certificate::of_instance(&proved, one),
        None => certificate::of_theorem(&proved, decided.as_ref()),
    })
}

fn instance(proved: &Proved, old: &Value) -> Result<Instance, Failure> {
    let Some(stated) = old["parameters"].as_object() else {
        let readback: &str = old["readback"].as_str().unwrap_or_default();
        return proved.instance_of(readback.parse().map_err(Failure::negative)?);
    };
    let pairs = stated.iter().map(|(name, it)| (name.as_str(), it.as_str().unwrap_or_default()));
    let values = proved.theorem.family.values(pairs).map_err(Failure::negative)?;
    proved.instance_with(&values).map_err(Failure::negative)
}

/// A verdict may have become stronger, and a theorem may have gained instances.
fn keeps_claims(old: &Value, new: &Value) -> Result<(), String> {
    if old["equations"] != new["equations"] {
        return Err(format!("the equations are {}, not as stated", new["equations"]));
    }
    let claims: &[Value] = rows(old, "instances");
    let is_stated = |field: &&str| claims.iter().any(|it| !it[field].is_null());
    let fields: Vec<&str> = SUBJECT.into_iter().filter(is_stated).collect();
    let subject = |row: &Value| -> String {
        let stated = fields.iter().filter(|it| !row[it].is_null());
        Value::from_iter(stated.map(|it| (*it, row[it].clone()))).to_string()
    };
    let verdicts: BTreeMap<String, &Value> =
        rows(new, "instances").iter().map(|it| (subject(it), &it["verdict"])).collect();
    for claim in claims {
        let (subject, stated): (String, &Value) = (subject(claim), &claim["verdict"]);
        match verdicts.get(&subject) {
            Some(&found) if found == stated || *found == json!(Verdict::OneStep) => {}
            Some(found) => return Err(format!("{subject} is proved {found}, not {stated}")),
            None => return Err(format!("could not prove {subject}")),
        }
    }
    Ok(())
}

/// The rows of a list. A certificate without that list is its own only row.
fn rows<'a>(certificate: &'a Value, list: &str) -> &'a [Value] {
    certificate[list].as_array().map_or(std::slice::from_ref(certificate), Vec::as_slice)
}
