(** ** The general theorem is proved by cases on the solutions *)

Ltac cases :=
  repeat match goal with
  | H : _ /\ _ |- _ => destruct H
  | H : False |- _ => destruct H
  | H : _ \/ _ |- _ => destruct H; subst; try discriminate
  end.

Lemma solutions_complete v : provisos v -> equations v -> In v solutions.
Proof.
  destruct v. unfold provisos, ranges, equations, ER2, follows.
  intros (within & (bodies & operands & calls) & _) equal. cbn in *|-.
  repeat match type of equal with _ /\ _ => destruct equal as [<- equal] end. subst.
  assert (strictness : id = ar1e0 \/ evl = ar1e0 \/ False) by apply within. clear within.
  revert calls. cases; subst; intros calls; cbv [solutions one_step_solutions commuting_solutions app];
    cbn [in_hybrid_terms]; first [member | exfalso; cases].
Qed.

Ltac each_solution H :=
  cbv [solutions one_step_solutions commuting_solutions app In] in H;
  repeat (destruct H as [<- | H]); [.. | contradiction].

Lemma solutions_sound v : In v solutions -> provisos v /\ equations v.
Proof.
  intros H. each_solution H; cbv; repeat split; auto 6;
    solve [ right; discriminate | left; split; [reflexivity | discriminate]
          | right; split; [reflexivity | discriminate] ].
Qed.

Ltac by_cases prove :=
  intros v allowed equal;
  pose proof (source_standard v) as stdP; pose proof (derived_standard v) as stdQ;
  revert stdP stdQ; pose proof (solutions_complete v allowed equal) as H; clear allowed equal;
  each_solution H; intros stdP stdQ;
  lazymatch goal with
  | |- correspond ?v ?A ?B =>
      tryif assert (exact_swap v) by (cbv; auto)
      then (assert (one_step A B) by prove; split; auto using weaken)
      else (split; [prove | intros [|]; discriminate])
  | _ => prove
  end.
