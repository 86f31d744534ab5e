//! How the time to expand `#[fuse]` grows with the number of constructors.
//!
//! `cargo bench -p lwf-core --bench expansion --profile dev [-- KIND [SIZE..]]`: macros are built
//! without optimisation, so that is the profile that users wait for.

use proc_macro2::TokenStream;
use std::time::{Duration, Instant};

/// Two stages over enums, written out for a number of constructors.
struct Kind {
    name: &'static str,
    /// The fields of constructor `#`, and its arms in the producer and the consumer.
    parts: [&'static str; 3],
    options: &'static str,
    /// The most constructors that it is measured with. A function has a largest size.
    most: usize,
}

const KINDS: [Kind; 3] = [
    Kind {
        name: "list",
        parts: [
            "(u64, Box<Self>)",
            "(n, rest) => Core::C#(n ^ #, Box::new(lower(rest)))",
            "(n, rest) => eval(rest).wrapping_add(n + #)",
        ],
        options: "",
        most: 200,
    },
    Kind {
        name: "tree",
        parts: [
            "(Box<Self>, Box<Self>)",
            "(a, b) => Core::C#(Box::new(lower(a)), Box::new(lower(b)))",
            "(a, b) => eval(a).wrapping_mul(#) ^ eval(b)",
        ],
        options: "(commute)",
        most: 200,
    },
    Kind {
        name: "vec",
        parts: [
            "(Vec<Self>)",
            "(all) => Core::C#(all.iter().map(lower).collect())",
            "(all) => all.iter().map(eval).sum::<u64>() ^ #",
        ],
        options: "(commute)",
        most: 150,
    },
];

fn module(Kind { parts: [fields, producer, consumer], options, .. }: &Kind, size: usize) -> String {
    let each = |line: String| -> String {
        (1..size).map(|index| line.replace('#', &index.to_string()) + ",\n").collect()
    };
    let variants: String = each(format!("C#{fields}"));
    let (lower, eval) = (each(format!("Sugar::C#{producer}")), each(format!("Core::C#{consumer}")));
    format!(
        "mod stages {{
            pub enum Sugar {{ End, {variants} }}
            enum Core {{ End, {variants} }}
            fn lower(term: &Sugar) -> Core {{ match term {{ Sugar::End => Core::End, {lower} }} }}
            fn eval(term: &Core) -> u64 {{ match term {{ Core::End => 0, {eval} }} }}
            #[fuse{options}]
            pub fn run(term: &Sugar) -> u64 {{ eval(&lower(term)) }}
        }}"
    )
}

fn expansion_time(source: &str) -> Duration {
    let item: TokenStream = source.parse().expect("the module is Rust");
    let start: Instant = Instant::now();
    let expanded: TokenStream = lwf_core::expand(TokenStream::new(), item, &|| Some(source.into()));
    let time: Duration = start.elapsed();
    let text: String = expanded.to_string();
    let complaint: Option<usize> = text.find("compile_error").or(text.find("fuse(partial)"));
    assert_eq!(complaint.map(|at| &text[at..]), None, "the stages must fuse whole");
    time
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let mut sizes: Vec<usize> = arguments.iter().filter_map(|it| it.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = vec![25, 50, 100, 200];
    }
    for kind in KINDS.iter().filter(|it| arguments.first().is_none_or(|name| name == it.name)) {
        for size in sizes.iter().map(|&it| it.min(kind.most)) {
            let time: Duration = expansion_time(&module(kind, size));
            let each: Duration = time / size as u32;
            println!("{:4} {size:3} constructors: {time:7.2?}, {each:5.1?} each", kind.name);
        }
    }
}
