//! The names that the paper's survey gives to strategies.

pub struct Named {
    pub notation: &'static str,
    pub short: &'static str,
    pub long: Option<&'static str>,
}

pub const NAMED: [Named; 15] = [
    named("III", "bn", "call-by-name"),
    named("ISS", "bv", "call-by-value"),
    named("SSS", "ao", "applicative order"),
    named("SII", "he", "head spine"),
    named("SSI", "ho", "head applicative order"),
    named("HIH<>III", "no", "normal order"),
    named("HII<>III", "hr", "head reduction"),
    named("HIH<>SII", "hn", "hybrid normal order"),
    named("HSH<>ISS", "sn", "strict normalisation"),
    named("HSS<>ISS", "am", "ahead machine"),
    named("HHH<>ISS", "ha", "hybrid applicative order"),
    named("HHH<>SSI", "so", "spine applicative order"),
    named("HSH<>SSI", "bs", "balanced spine applicative order"),
    Named { notation: "(RE)R.ISS", short: "byValue", long: None },
    Named { notation: "R(RE).SII", short: "byName", long: None },
];

const fn named(notation: &'static str, short: &'static str, long: &'static str) -> Named {
    Named { notation, short, long: Some(long) }
}
