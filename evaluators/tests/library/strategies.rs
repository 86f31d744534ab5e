use evaluators::{Kind, Strategy, dsl};

fn strategy(text: &str) -> Strategy {
    text.parse().unwrap()
}

fn refusal(text: &str) -> String {
    text.parse::<Strategy>().unwrap_err().to_string()
}

#[test]
fn the_provisos_allow_63_evaluators() {
    let count = |kind| Strategy::all().filter(|s| s.kind() == kind).count();
    let kinds = [Kind::Uniform, Kind::Balanced, Kind::Unbalanced, Kind::Readback];
    assert_eq!(kinds.map(count), [8, 22, 11, 22]);
}

#[test]
fn every_notation_and_name_reads_back() {
    for s in Strategy::all() {
        assert_eq!(strategy(&s.to_string()), s);
        for name in s.short_name().into_iter().chain(s.long_name()) {
            assert_eq!(strategy(name), s);
        }
    }
    assert_eq!(Strategy::all().filter_map(Strategy::short_name).count(), 15);
}

#[test]
fn spellings_vary() {
    for text in ["hsh ◇ iss", "HSH<>bv", "SN", "strict-normalization", "HSH<>call by value"] {
        assert_eq!(strategy(text).to_string(), "HSH<>ISS", "{text}");
    }
    for text in ["(RE)R∘ISS", "(re) r . bv", "byvalue", "(R∘E)R∘bv"] {
        assert_eq!(strategy(text).to_string(), "(RE)R.ISS", "{text}");
    }
}

#[test]
fn a_refusal_names_the_proviso_and_the_reason() {
    for (text, proviso, reason) in [
        ("HSH", "U2", "only the identity"),
        ("HSH<>IHS", "U2", "only the identity"),
        ("HIH<>no", "U1", "must be uniform"),
        ("HII<>IIS", "H2", "at least as much"),
        ("SIS<>III", "H2", "must call itself"),
        ("HSH<>SSS", "H2", "must evaluate more"),
        ("HSH<>III", "H3", "non-strict subsidiary"),
        ("HIH<>ISS", "H3", "at least as much"),
        ("RR.ISS", "ER2", "without calling eval first"),
        ("(RE)E.ISS", "ER2", "already evaluated"),
        ("IR.ISS", "ER2", "vacuous"),
        ("EE.III", "ER2", "must call itself"),
    ] {
        let error = text.parse::<Strategy>().unwrap_err();
        assert_eq!(error.proviso(), Some(proviso), "{error}");
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn a_misspelling_gets_a_suggestion() {
    assert!(refusal("nromal-order").ends_with("did you mean `normal-order`?"));
    assert!(refusal("nromal").ends_with("did you mean `normal-order`?"));
    assert!(refusal("cbv").ends_with("did you mean `bv`?"));
    assert!(refusal("HSH<ISS").ends_with("did you mean `HSH<>ISS`?"));
    assert!(refusal("quickest").contains("give a name (bn, bv,"));
    assert!(refusal("").contains("unknown strategy"));
}

#[test]
fn weak_strict_and_head_follow_the_survey() {
    let traits = |name| {
        let s = strategy(name);
        (s.is_weak(), s.is_strict(), s.is_head())
    };
    assert_eq!(traits("bn"), (true, false, true));
    assert_eq!(traits("bv"), (true, true, false));
    assert_eq!(traits("hr"), (false, false, true));
    assert_eq!(traits("am"), (false, true, false));
    assert_eq!(traits("I(RE).SII"), (false, false, false));
    assert_eq!(traits("(RE)I.ISS"), (false, true, false));
}

#[test]
fn parameters_instantiate_the_arbitrary_evaluators() {
    assert_eq!(
        dsl::parameters(strategy("byValue")),
        [
            ("lae", "id"),
            ("ar1e", "evl"),
            ("ar2e", "evl"),
            ("lar", "eval_readback"),
            ("ar2r", "reb")
        ]
    );
    assert_eq!(
        dsl::parameters(strategy("sn")),
        [("las", "id"), ("ar1s", "sub"), ("ar2s", "sub"), ("lah", "hyb"), ("ar2h", "hyb")]
    );
    assert!(
        dsl::source(strategy("ha")).contains("gen_eval_apply(hyb, sub, hyb, hyb, hyb, t, run)")
    );
}
