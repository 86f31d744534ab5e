//! Certificates: a source text, the steps, and the conclusions that they are said to show.

mod fusion;
mod machine;
mod replay;
mod strict;
mod theorem;

pub use fusion::of_fusion;
pub use machine::{OfMachine, of_machine};
pub use theorem::{of_instance, of_theorem};

use evaluators::dsl::BuiltIn;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A later format gets a higher number, and this one must still open.
pub const FORMAT_VERSION: u64 = 2;

/// The fields that a certificate of each kind must have from version 2 on, and cannot have before.
const SINCE_VERSION_2: [(&str, &str); 4] = [
    ("theorem", "listed"),
    ("instance", "parameters"),
    ("fusion", "assumptions"),
    ("fusion", "constructors"),
];

#[derive(Serialize)]
pub struct Versioned {
    format_version: u64,
    #[serde(flatten)]
    certificate: Certificate,
}

/// Steps and verdicts stay JSON until they are checked, so that a bad one is a rejection with its place.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Certificate {
    Theorem(theorem::General),
    Instance(theorem::Single),
    Fusion(fusion::Fusion),
    Machine(OfMachine),
}

/// What a valid certificate shows, worded from the kernel's own result.
#[derive(Clone, Debug, Serialize)]
pub struct Proved {
    pub statement: String,
    /// What the statement rests on.
    pub conditions: Vec<String>,
}

impl Versioned {
    fn new(certificate: Certificate) -> Versioned {
        Versioned { format_version: FORMAT_VERSION, certificate }
    }

    /// Replays the steps with the kernel alone, and holds each stated conclusion against the result.
    pub fn check(&self) -> Result<Proved, String> {
        match &self.certificate {
            Certificate::Theorem(general) => general.check(),
            Certificate::Instance(single) => single.check(),
            Certificate::Fusion(fusion) => fusion.check(),
            Certificate::Machine(machine) => machine.check(),
        }
    }

    /// The built-in family that it says it is about. It is an error if the source is not that family.
    pub fn built_in(&self) -> Result<Option<&'static BuiltIn>, String> {
        Ok(match &self.certificate {
            Certificate::Theorem(general) => general.subject()?.built_in,
            Certificate::Instance(single) => single.subject()?.built_in,
            Certificate::Fusion(_) | Certificate::Machine(_) => None,
        })
    }

    pub fn machine(&self) -> Option<&OfMachine> {
        if let Certificate::Machine(own) = &self.certificate { Some(own) } else { None }
    }
}

/// The certificates in a text, or why it holds something else.
pub fn read(text: &str) -> Result<Vec<Versioned>, String> {
    let values: Vec<Value> = strict::values(text).map_err(|error| match error.classify() {
        serde_json::error::Category::Eof => {
            format!("the file ends in the middle of a certificate, as if truncated ({error})")
        }
        serde_json::error::Category::Data => format!("this is not a certificate: {error}"),
        _ => format!("this is not JSON: {error}"),
    })?;
    if values.is_empty() {
        return Err("the file is empty".into());
    }
    values.into_iter().map(versioned).collect()
}

fn versioned(mut value: Value) -> Result<Versioned, String> {
    // The answer of `lwf show --machine` has one inside it.
    if value.get("format_version").is_none()
        && let Some(inner) = value.get_mut("certificate")
    {
        value = inner.take();
    }
    let stated = value.as_object_mut().and_then(|fields| fields.remove("format_version"));
    match stated.and_then(|it| it.as_u64()) {
        Some(format_version @ 1..=FORMAT_VERSION) => fits_version(&value, format_version)
            .and_then(|()| strict::read(&value))
            .map(|certificate| Versioned { format_version, certificate })
            .map_err(|error| format!("this is not a certificate: {error}")),
        Some(newer) if newer > FORMAT_VERSION => Err(format!(
            "format version {newer} is newer than this lwf reads (up to {FORMAT_VERSION}); upgrade lwf"
        )),
        _ => Err("this is not a certificate: it has no valid `format_version`".into()),
    }
}

fn fits_version(certificate: &Value, version: u64) -> Result<(), String> {
    let mut own = SINCE_VERSION_2.iter().filter(|(kind, _)| certificate["kind"] == *kind);
    match own.find(|(_, field)| certificate[field].is_null() == (version >= 2)) {
        Some((_, field)) if version >= 2 => Err(format!("missing field `{field}`")),
        Some((_, field)) => Err(format!("format version {version} has no field `{field}`")),
        None => Ok(()),
    }
}

fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("certificates have only string keys")
}
