//! Reading JSON so that nothing in it goes unread. Serde alone would take an array for an object,
//! pass over unknown fields, and keep the last of two fields with one name.

use std::collections::BTreeSet;
use std::fmt;

use serde::de::{self, DeserializeOwned, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// The values that follow one another in `text`.
pub fn values(text: &str) -> serde_json::Result<Vec<Value>> {
    let stream = || serde_json::Deserializer::from_str(text);
    stream().into_iter::<DistinctFields>().try_for_each(|value| value.map(drop))?;
    stream().into_iter().collect()
}

/// Reads `stored`, if writing the result would give all of `stored` back.
pub fn read<T: Serialize + DeserializeOwned>(stored: &Value) -> Result<T, String> {
    let value: T = T::deserialize(stored).map_err(|error| error.to_string())?;
    is_kept(stored, &super::json(&value)).map(|()| value)
}

fn is_kept(stored: &Value, written: &Value) -> Result<(), String> {
    match (stored, written) {
        (Value::Object(stored), Value::Object(written)) => {
            stored.iter().try_for_each(|(name, value)| match written.get(name) {
                Some(own) => is_kept(value, own),
                // A link's evaluators are left out when there are none.
                None if name == "evaluators" && *value == Value::Array(Vec::new()) => Ok(()),
                None => Err(format!("unknown field `{name}`")),
            })
        }
        (Value::Array(stored), Value::Array(written)) if stored.len() == written.len() => {
            stored.iter().zip(written).try_for_each(|(stored, own)| is_kept(stored, own))
        }
        (Value::Array(_), Value::Object(_)) => {
            Err("an array stands where an object with named fields is needed".into())
        }
        _ if stored == written => Ok(()),
        _ => Err(format!("{stored} would be read as {written}")),
    }
}

/// Any JSON in which no object has two fields of one name.
struct DistinctFields;

impl<'de> Deserialize<'de> for DistinctFields {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<DistinctFields, D::Error> {
        input.deserialize_any(DistinctFields)
    }
}

impl<'de> Visitor<'de> for DistinctFields {
    type Value = DistinctFields;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("no number but a whole one from 0 on")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut seen: BTreeSet<String> = BTreeSet::new();
        while let Some((name, DistinctFields)) = fields.next_entry::<String, DistinctFields>()? {
            if let Some(name) = seen.replace(name) {
                return Err(de::Error::custom(format!("the field `{name}` is given twice")));
            }
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while let Some(DistinctFields) = items.next_element()? {}
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}
