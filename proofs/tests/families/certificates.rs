//! Every field of a family's certificate is held against the kernel.

use serde_json::{Value, json};

use super::*;

fn certificate(source: &str) -> Value {
    let text = proofs::prove(source).unwrap().certificate;
    assert_eq!(proofs::check(&text).unwrap().len(), 1);
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn rejected(original: &Value, reason: &str, forge: impl FnOnce(&mut Value)) {
    let mut forged = original.clone();
    forge(&mut forged);
    let message = proofs::check(&forged.to_string()).unwrap_err().to_string();
    assert!(message.contains(reason), "{message}");
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

#[test]
fn instances_are_as_stated() {
    let all = certificate(TUTORIAL);
    rejected(&all, "the verdict is", |it| {
        it["instances"][3]["verdict"] = json!("modulo-commuting-redexes")
    });
    rejected(&all, "the parameters are", |it| {
        it["instances"][0]["parameters"]["under"] = json!("hybrid")
    });
    rejected(&all, "the parameters are", |it| {
        it["instances"][0]["parameters"]["colour"] = json!("id")
    });
    rejected(&all, "the hybrid is nameless", |it| it["instances"][0]["hybrid"] = json!("HIH<>III"));
    rejected(&all, "there is no instance for it", |it| drop(list(&mut it["instances"]).pop()));
    rejected(&all, "listed twice", |it| it["instances"][1] = it["instances"][0].clone());
    rejected(&all, "never discharged", |it| {
        list(&mut it["instances"][0]["steps"]).retain(|step| step["rule"] != "discharge")
    });
    rejected(&all, "has not been unified", |it| drop(list(&mut it["instances"][0]["steps"]).pop()));
    rejected(&all, "equation 1", |it| it["equations"][0] = json!("body <=< again = under"));
    rejected(&all, "go together", |it| {
        drop(it["instances"][0].as_object_mut().unwrap().remove("parameters"))
    });
}

#[test]
fn a_rejected_combination_cannot_be_passed_off_as_an_instance() {
    let all = certificate(TUTORIAL);
    rejected(&all, "instance 16", |it| {
        let (values, mut forged) =
            (list(&mut it["rejected"]).remove(0)["parameters"].take(), it["instances"][0].clone());
        forged["steps"][0]["values"] = values.clone();
        forged["parameters"].as_object_mut().unwrap().extend(values.as_object().unwrap().clone());
        list(&mut it["instances"]).push(forged);
    });
}

#[test]
fn rejections_are_as_stated() {
    let all = certificate(TUTORIAL);
    rejected(&all, "not as stated", |it| it["rejected"][0]["reason"] = json!("it is false"));
    rejected(&all, "there is no instance for it", |it| drop(list(&mut it["rejected"]).pop()));
    rejected(&all, "listed twice", |it| it["rejected"][1] = it["rejected"][0].clone());
    rejected(&all, "none of `body`'s values", |it| {
        it["rejected"][0]["parameters"]["body"] = json!("staged")
    });
    rejected(&all, "no combination", |it| it["rejected"][0]["parameters"]["under"] = json!("id"));
    rejected(&all, "it meets the provisos and the equations", |it| {
        let parameters = list(&mut it["instances"]).remove(0)["steps"][0]["values"].take();
        let reason = it["rejected"][0]["reason"].clone();
        list(&mut it["rejected"]).push(json!({ "parameters": parameters, "reason": reason }));
    });
    rejected(&all, "they can be", |it| {
        (it["listed"], it["instances"], it["rejected"]) = (json!(false), json!([]), json!([]));
    });
}

#[test]
fn the_source_is_what_is_proved_about() {
    let all = certificate(TUTORIAL);
    let with = |edit| json!(edited(TUTORIAL, &[edit]));
    rejected(&all, "step", |it| it["source"] = with(("readback(*m, fuel)?", "*m")));
    rejected(&all, "unified with `eval`", |it| {
        it["source"] = with(("equals = hybrid", "equals = eval"))
    });
    rejected(&all, "break the provisos", |it| {
        it["source"] = with(("parameters!", r#"provisos! { "a": body == id; } parameters!"#))
    });
    rejected(&all, "as the paper does", |it| it["family"] = json!("paper"));
    rejected(&all, "no family `other`", |it| it["family"] = json!("other"));
}

#[test]
fn many_instances_share_their_steps() {
    let all = certificate(RIGHT_TO_LEFT);
    assert!(all["instances"][0]["steps"][0].is_u64());
    rejected(&all, "no shared step 9999", |it| it["instances"][0]["steps"][0] = json!(9999));
    rejected(&all, "no instance takes shared step", |it| {
        list(&mut it["shared_steps"]).push(json!({ "rule": "magic" }))
    });
    rejected(&all, "instance 1", |it| {
        it["instances"][0]["steps"] = it["instances"][1]["steps"].clone()
    });
}

#[test]
fn a_fusion_has_a_certificate_too() {
    let fusion = proofs::fuse(
        "#[fuse] mod m {
            enum N { Z, S(Box<N>) }
            fn up(n: u8) -> N { if n == 0 { N::Z } else { N::S(Box::new(up(n - 1))) } }
            fn even(n: N) -> bool { match n { N::Z => true, N::S(m) => !even(*m) } }
            #[fuse] pub fn is_even(n: u8) -> bool { even(up(n)) }
        }",
    )
    .unwrap();
    assert!(fusion.log.starts_with("Fusing is_even") && !fusion.code.contains("#[fuse"));
    assert!(proofs::check(&fusion.certificate).unwrap()[0].statement.contains("is_even"));
    assert!(matches!(proofs::check("{}"), Err(proofs::Error::BadInput(_))));
}
