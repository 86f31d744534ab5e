//! With its other side taken away, a family is given one, which is then proved like any other.

use lwf_core::family::{Family, Side};
use lwf_core::ir::CallGraph;
use lwf_core::syntax;
use quote::ToTokens;
use syn::Item;

use super::*;

/// `source` without its claim, and without all that only the other side uses.
fn without_other_side(source: &str) -> String {
    let family = Family::of_file(source).unwrap();
    let graph = CallGraph::new(&family.program);
    let gone = &graph.reachable(&family.other) - &graph.reachable(&family.composition.name);
    let mut file =
        syn::parse_file(&edited(source, &[(&format!("equals = {}", family.other), "")])).unwrap();
    let groups = family.parameters.iter().filter(|it| it.side == Side::Composition);
    let groups: String =
        groups.map(|it| format!("{}: {};", it.name, it.values.join(" | "))).collect();
    for item in &mut file.items {
        let Item::Mod(module) = item else { continue };
        let items = syntax::content_mut(module);
        items.retain(|item| match item {
            Item::Fn(it) => {
                let attributes =
                    it.attrs.iter().map(|it| it.to_token_stream().to_string()).collect::<String>();
                !gone.contains(&*it.sig.ident.to_string())
                    && !attributes.contains("one_of")
                    && !attributes.contains("instance (")
            }
            other => !matches!(other, Item::Macro(_)),
        });
        items.extend(
            (!groups.is_empty())
                .then(|| syn::parse_str(&format!("parameters! {{ {groups} }}")).unwrap()),
        );
    }
    file.items.retain(|it| !matches!(it, Item::Fn(own) if own.sig.ident == "main"));
    lwf_core::text::source(&file)
}

/// What `lwf replay --format rust` makes of `source`.
pub fn completed(source: &str) -> String {
    lwf("replay", source, &["--format", "rust"]).exits(0).to_owned()
}

fn is_found_again(name: &str, source: &str) {
    let found = completed(&without_other_side(source));
    let (before, after) = (proofs::prove(source).unwrap(), proofs::prove(&found).unwrap());
    assert!(after.instances.len() >= before.instances.len(), "{name}:\n{found}");
    let program = format!("#![allow(unused)]\n{}\nfn main() {{}}", programs::expanded(&found));
    programs::run(&format!("found_{name}"), &program);
}

#[test]
fn what_is_found_is_proved_and_compiles() {
    is_found_again("tutorial", TUTORIAL);
    is_found_again("right_to_left", RIGHT_TO_LEFT);
    claims::read(claims::BUILT_IN).iter().for_each(|(name, source)| is_found_again(name, source));
}

#[test]
fn for_the_papers_family_it_is_the_eval_apply_template() {
    let found = completed(&without_other_side(&evaluators::dsl::PAPER.source()));
    let family = Family::of_file(&found).unwrap();
    let hybrid = family.program.get(&family.other).unwrap().instance().unwrap();
    assert_eq!(&**hybrid.name(), "gen_eval_apply");
    assert_eq!(
        [&hybrid.evaluators[1], &hybrid.evaluators[3]].map(|it| it.to_string()),
        ["evl", &*family.other]
    );
    assert!(proofs::prove(&found).unwrap().instances.len() >= 22);
}

#[test]
#[ignore = "needs ../shared, and is a step of .ci/claims"]
fn so_it_is_with_the_outside_families() {
    let families = claims::read("../../shared/families");
    families
        .iter()
        .filter(|it| it.0 != "skips_operators")
        .for_each(|(name, source)| is_found_again(name, source));
}
