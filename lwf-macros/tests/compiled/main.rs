//! Tests that run the compiler.

mod doubts;
mod elsewhere;
mod generated;
mod places;
mod rustc;

/// `TRYBUILD=overwrite cargo test` records the messages anew.
#[test]
fn refusals_say_where_and_why() {
    trybuild::TestCases::new().compile_fail("tests/compiled/refusals/*.rs");
}

#[test]
fn generated_code_needs_only_alloc_in_either_edition() {
    let source = "#![no_std] #![deny(warnings)] extern crate alloc;".to_string();
    let fused = |options: &str, name: &str| {
        let module = format!(
            "pub mod {name} {{
                use alloc::{{boxed::Box, string::{{String, ToString}}}};
                enum List {{ Nil, Cons(u8, Box<List>) }}
                fn down(n: u8) -> Option<List> {{
                    let text = n.to_string().chars().fold(String::new(), |_, _| String::new());
                    Some(if text.len() == n.into() {{ List::Nil }} else {{ List::Cons(n, Box::new(down(n.checked_sub(1)?)?)) }})
                }}
                fn sum(xs: &List) -> Option<u8> {{
                    match xs {{ List::Nil => Some(0), List::Cons(x, r) => sum(r)?.checked_add(*x) }}
                }}
                #[renamed::fuse] pub fn run(n: u8) -> Option<u8> {{ sum(&down(n)?) }}
            }}"
        );
        lwf_core::expand(options.parse().unwrap(), module.parse().unwrap(), &|| None).to_string()
    };
    let source = source + &fused("", "recursive") + &fused("machine", "looping");
    for edition in ["2021", "2024"] {
        rustc::build("no_std", &source, &["--edition", edition, "--crate-type=lib"]);
    }
}
