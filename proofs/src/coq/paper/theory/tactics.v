(** ** Tactics. They read the code of the translated programs, and fail if it does not fit. *)

Ltac split_terms :=
  repeat match goal with |- context [match ?t with Var _ => _ | _ => _ end] => is_var t; destruct t; cbn end.

Ltac prove_standard :=
  match goal with |- standard ?P =>
    assert (faithful P) by (intros f p t; destruct f; cbn; split_terms; trivial)
  end;
  split; try assumption; try (repeat intro; reflexivity);
  intros s; apply total; [assumption |]; intros fine t inside unfolded f;
  induction f; intros p;
  repeat first
    [ assumption | exact I | match goal with H : forall p, _ |- _ => solve [apply H] end
    | apply inside; cbn; lia | split | apply unfolded; cbn; split_terms ].

Ltac by_code := intros ? ?; cbn; reflexivity.
Ltac member := solve [repeat first [apply in_eq | apply in_cons]].
Ltac prove_uniform := split; [by_code | split; member].

Ltac prove_fusion std :=
  eapply (fusion std); [prove_uniform | by_code |];
  first [ solve [auto]
        | fail 100 "eval and readback both work on the operands of neutrals, so the swap is not exact" ].

Ltac prove_unfolds :=
  match goal with std : standard ?P |- unfolds _ _ ?P _ _ _ _ _ _ =>
    first [ apply (unfolds_instance std); by_code
          | prove_fusion std
          | eapply (unfolds_composition std); [by_code | prove_fusion std] ]
  end.

Ltac prove_alike :=
  cbn [without_id];
  lazymatch goal with |- alike _ _ _ _ _ ?f ?g =>
    first [ apply alike_id
          | apply alike_seen; member
          | eapply alike_unfolded; [prove_unfolds | prove_unfolds | prove_alike ..]
          | fail 100 "the evaluators differ:" f "stands where" g "does" ]
  end.

(** These two expect [standard P] among the hypotheses, for each program [P] of the goal. *)
Ltac prove_equivalent := apply unique; [assumption | assumption | prove_alike].

Ltac conclude :=
  first [apply conclude_one_step | apply conclude_modulo_commuting]; try assumption; intros ?.

Ltac prove_same := conclude; prove_equivalent.

Ltac prove_absorption composition :=
  conclude;
  match goal with std : standard ?P |- equivalent _ _ ?P _ _ _ =>
    eapply (absorbs std) with (both := composition); [prove_uniform | by_code | prove_equivalent]
  end.
