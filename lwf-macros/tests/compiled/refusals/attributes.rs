use lwf_macros::fuse;

#[fuse]
fn outside_any_module() {}

#[fuse]
struct NotAModule;

#[fuse]
mod no_composition {}

#[fuse(fast)]
mod unknown_option {}

#[fuse(run = sum)]
mod half_a_shorthand {}

#[fuse(view = open)]
mod view_without_build {}

#[fuse(run = sum <=< missing, sum = sum <=< sum, other = scale <=< sum)]
mod shorthands {
    fn sum(n: u8) -> u8 { n }
    fn scale(n: u8, k: u8) -> u8 { n * k }
}

#[fuse]
mod on_functions {
    #[fuse]
    #[fuse(commute)]
    fn twice() {}

    #[fuse(run = f <=< g)]
    fn shorthand() {}
}

fn main() {}
