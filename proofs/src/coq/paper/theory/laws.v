(** ** The laws of computations *)

Inductive order := Same | Any.

Definition matching (e : order) : list contraction -> list contraction -> Prop :=
  match e with Same => eq | Any => @Permutation _ end.

Lemma matching_refl e a : matching e a a.
Proof. destruct e; cbn; auto. Qed.

Lemma matching_length {e a b} : matching e a b -> length a = length b.
Proof. destruct e; cbn; [congruence | apply Permutation_length]. Qed.

#[local] Hint Resolve matching_refl : core.

Section Laws.
  Context {s : substitution} {e : order}.

  (** In any order, only the runs that finish are compared. *)
  Definition refines (n : nat) (P : program) (c : computation) (Q : program) (d : computation) :=
    forall trace o, runs s P c n trace o -> e = Same \/ o <> OutOfBudget ->
      exists trace', runs s Q d n trace' o /\ matching e trace trace'.

  Definition agree n P c Q d : Prop := refines n P c Q d /\ refines n Q d P c.

  Lemma agree_exactly n P c Q d :
    (forall trace o, runs s P c n trace o <-> runs s Q d n trace o) -> agree n P c Q d.
  Proof. intros same. split; intros trace o H _; apply same in H; eauto. Qed.

  Lemma agree_refl n P c : agree n P c P c.
  Proof. apply agree_exactly. reflexivity. Qed.

  Lemma agree_sym n P c Q d : agree n P c Q d -> agree n Q d P c.
  Proof. intros []. split; assumption. Qed.

  Lemma refines_trans n P a Q b R c : refines n P a Q b -> refines n Q b R c -> refines n P a R c.
  Proof.
    intros ab bc trace o H compared. destruct (ab _ _ H compared) as (? & H' & ?).
    destruct (bc _ _ H' compared) as (last & ? & ?). exists last. split; [assumption |].
    destruct e; cbn in *; etransitivity; eassumption.
  Qed.

  Lemma agree_trans n P a Q b R c : agree n P a Q b -> agree n Q b R c -> agree n P a R c.
  Proof. intros [] []. split; eapply refines_trans; eassumption. Qed.

  Lemma refines_bind n P c k Q d h :
    refines n P c Q d ->
    (forall trace r, runs s P c n trace (Done r) -> refines (n - length trace) P (k r) Q (h r)) ->
    refines n P (Bind c k) Q (Bind d h).
  Proof.
    intros first rest trace o H compared. inversion H as [| | | | ? ? ? ? r ? ? Hc Hk | ? ? ? ? Hc]; subst.
    - destruct (first _ _ Hc) as (a & ? & same); [right; discriminate |].
      destruct (rest _ _ Hc _ _ Hk compared) as (b & ? & ?).
      rewrite (matching_length same) in *. exists (a ++ b). split; [eauto |].
      destruct e; cbn in *; [congruence | apply Permutation_app; assumption].
    - destruct (first _ _ Hc compared) as (? & ? & ?). eauto.
  Qed.

  Lemma agree_bind n P c k Q d h :
    agree n P c Q d ->
    (forall trace r, runs s P c n trace (Done r) -> agree (n - length trace) P (k r) Q (h r)) ->
    agree n P (Bind c k) Q (Bind d h).
  Proof.
    intros [there back] rest. split; apply refines_bind; auto; intros trace r H.
    - apply rest, H.
    - destruct (back _ _ H) as (? & ? & same); [right; discriminate |].
      rewrite (matching_length same). apply rest. assumption.
  Qed.

  Lemma agree_return n P Q t : agree n P (Return t) Q (Return t).
  Proof. apply agree_exactly. split; intros H; invert H; auto. Qed.

  Lemma agree_contract n P Q p u x b : agree n P (Contract p u x b) Q (Contract p u x b).
  Proof. apply agree_exactly. split; intros H; invert H; auto. Qed.

  (** [c] returns [r] and contracts nothing. *)
  Definition silent (P : program) (c : computation) (r : term) : Prop :=
    forall n, runs s P c n [] (Done r).

  Lemma silent_return P t : silent P (Return t) t.
  Proof. intros n. auto. Qed.

  Lemma silent_call P f p t r : silent P (P f p t) r -> silent P (Call f p t) r.
  Proof. intros H n. auto. Qed.

  Lemma silent_bind P c k t r : silent P c t -> silent P (k t) r -> silent P (Bind c k) r.
  Proof. intros first rest n. exact (runs_bind _ _ _ _ _ [] _ [] _ (first _) (rest _)). Qed.

  (** Each of the following rewrites the left side of a goal. *)
  Section Steps.
    Variables (n : nat) (P Q : program) (d : computation).

    Lemma by_call f p t : agree n P (P f p t) Q d -> agree n P (Call f p t) Q d.
    Proof. apply agree_trans, agree_exactly. split; intros H; [invert H |]; auto. Qed.

    Lemma by_first c c' k :
      agree n P c P c' -> agree n P (Bind c' k) Q d -> agree n P (Bind c k) Q d.
    Proof. intros H. apply agree_trans, agree_bind; auto using agree_refl. Qed.

    Lemma by_silence c r k : silent P c r -> agree n P (k r) Q d -> agree n P (Bind c k) Q d.
    Proof.
      intros quiet. apply agree_trans, agree_exactly. split; intros H.
      - inversion H as [| | | | ? ? ? ? ? ? ? Hc Hk | ? ? ? ? Hc]; subst;
          destruct (deterministic (quiet n) _ _ Hc) as [-> same]; invert same.
        cbn in Hk. rewrite Nat.sub_0_r in Hk. assumption.
      - apply (runs_bind _ _ _ _ _ [] r); [apply quiet |]. cbn. rewrite Nat.sub_0_r. assumption.
    Qed.

    Lemma by_silence_after c k :
      (forall trace r, runs s P c n trace (Done r) -> silent P (k r) r) ->
      agree n P c Q d -> agree n P (Bind c k) Q d.
    Proof.
      intros quiet. apply agree_trans, agree_exactly. split; intros H.
      - inversion H as [| | | | ? ? ? ? ? ? ? Hc Hk |]; subst; [| assumption].
        destruct (deterministic (quiet _ _ Hc _) _ _ Hk) as [-> ->]. rewrite app_nil_r. assumption.
      - destruct o; [| auto]. rewrite <- (app_nil_r trace). eapply runs_bind, quiet; eassumption.
    Qed.

    Lemma by_associativity c k h :
      agree n P (x <- c;; Bind (k x) h) Q d -> agree n P (Bind (Bind c k) h) Q d.
    Proof.
      apply agree_trans, agree_exactly. split; intros H; invert H;
        try match goal with H : runs _ _ (Bind _ _) _ _ _ |- _ => invert H end; eauto.
      - rewrite app_length, Nat.sub_add_distr, <- app_assoc in *. eauto.
      - rewrite app_assoc, <- Nat.sub_add_distr, <- app_length in *. eauto.
    Qed.
  End Steps.

  Lemma swap_any n P a b k : e = Any ->
    refines n P (x <- a;; y <- b;; k x y) P (y <- b;; x <- a;; k x y).
  Proof.
    intros any trace o H [same | finishes]; [congruence |].
    replace (matching e) with (matching Any) by congruence. clear any.
    inversion H as [| | | | ? ? ? ta x ? ? Ha H' |]; subst; [| contradiction].
    inversion H' as [| | | | ? ? ? tb y tk ? Hb Hk |]; subst; [| contradiction].
    pose proof (within_budget Ha). pose proof (within_budget Hb).
    exists (tb ++ ta ++ tk). split; [| apply Permutation_app_swap_app].
    eapply runs_bind; [apply (enough_budget Hb); lia |].
    eapply runs_bind; [apply (enough_budget Ha); lia |].
    replace (n - length tb - length ta) with (n - length ta - length tb) by lia. assumption.
  Qed.

  Lemma swap_silent n P a b k r : silent P a r ->
    agree n P (x <- a;; y <- b;; k x y) P (y <- b;; x <- a;; k x y).
  Proof.
    intros quiet. apply (by_silence _ _ _ _ _ r); [assumption |].
    apply agree_bind; [apply agree_refl |]. intros.
    eapply agree_sym, by_silence; [eassumption | apply agree_refl].
  Qed.

  Lemma swap n P a b k :
    e = Any \/ (exists r, silent P a r) \/ (exists r, silent P b r) ->
    agree n P (x <- a;; y <- b;; k x y) P (y <- b;; x <- a;; k x y).
  Proof.
    intros [any | [[r quiet] | [r quiet]]].
    - split; apply swap_any, any.
    - eapply swap_silent, quiet.
    - eapply agree_sym, swap_silent, quiet.
  Qed.
End Laws.

Arguments agree : clear implicits.
Arguments silent : clear implicits.
