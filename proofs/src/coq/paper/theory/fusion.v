(** ** Fusion: readback after eval unfolds like an instance of the eval-apply template *)

(** The forms of code that these lemmas are about. [standard] holds of a translated
    program only if its templates have these forms. *)
Definition eval_apply_form (la op1 ar1 op2 ar2 this : evaluator) p t : computation :=
  match t with
  | Var _ => Return t
  | Lam x b => b' <- Call la (p ++ [Lam_b]) b;; Return (Lam x b')
  | App m n =>
      m' <- Call op1 (p ++ [App_m]) m;;
      match m' with
      | Lam x b => n' <- Call ar1 (p ++ [App_n]) n;; r <- Contract p n' x b;; Call this p r
      | _ =>
          m'' <- Call op2 (p ++ [App_m]) m';;
          n' <- Call ar2 (p ++ [App_n]) n;; Return (App m'' n')
      end
  end.

Definition readback_form (la ar2 this : evaluator) p t : computation :=
  match t with
  | Var _ => Return t
  | Lam x b => b' <- Call la (p ++ [Lam_b]) b;; Return (Lam x b')
  | App m n =>
      m' <- Call this (p ++ [App_m]) m;; n' <- Call ar2 (p ++ [App_n]) n;; Return (App m' n')
  end.

Definition composes (P : program) (h g f : evaluator) : Prop :=
  forall p t, P h p t = (r <- Call f p t;; Call g p r).

Definition names (P : program) (f g : evaluator) : Prop := forall p t, P f p t = Call g p t.

Record standard (P : program) : Prop := {
  code_id : forall p t, P id p t = Return t;
  code_compose : forall g f, composes P (g <=< f) g f;
  code_eval_apply : forall la op1 ar1 op2 ar2 p t, let this := gen_eval_apply la op1 ar1 op2 ar2 in
    P this p t = eval_apply_form la op1 ar1 op2 ar2 this p t;
  code_readback : forall la ar2 p t, let this := gen_readback la ar2 in
    P this p t = readback_form la ar2 this p t;
  is_faithful : faithful P;
  is_total : forall s n t f p, @ends s P (Call f p t) n }.

Definition equivalent s e (P : program) f (Q : program) g : Prop :=
  forall n p t, agree s e n P (Call f p t) Q (Call g p t).

Definition unfolds s e (P : program) (f la op1 ar1 op2 ar2 : evaluator) : Prop :=
  forall n p t, agree s e n P (Call f p t) P (eval_apply_form la op1 ar1 op2 ar2 f p t).

Definition uniform (P : program) (eval la ar1 ar2 : evaluator) : Prop :=
  names P eval (gen_eval_apply la eval ar1 id ar2) /\ In la [id; eval] /\ In ar2 [id; eval].

Fixpoint neutral (t : term) : Prop :=
  match t with Var _ => True | Lam _ _ => False | App m _ => neutral m end.

Ltac same_first := apply agree_bind; [apply agree_refl | intros ? ? ?].
Ltac on_right step := apply agree_sym; step; apply agree_sym.

Section Fusion.
  Context {s : substitution} {P : program} (std : standard P).

  Lemma silent_id p t : silent s P (Call id p t) t.
  Proof. apply silent_call. rewrite (code_id _ std). apply silent_return. Qed.

  Lemma named {e f g} : names P f g -> equivalent s e P f P g.
  Proof. intros name n p t. apply by_call. rewrite name. apply agree_refl. Qed.

  Lemma unfolds_equivalent e f g la op1 ar1 op2 ar2 :
    equivalent s e P f P g -> unfolds s e P g la op1 ar1 op2 ar2 -> unfolds s e P f la op1 ar1 op2 ar2.
  Proof.
    intros same unfolding n p t. eapply agree_trans; [apply same |].
    eapply agree_trans; [apply unfolding |]. destruct t; try apply agree_refl.
    same_first. destruct r; try apply agree_refl. do 2 same_first. apply agree_sym, same.
  Qed.

  Lemma unfolds_instance e f la op1 ar1 op2 ar2 :
    names P f (gen_eval_apply la op1 ar1 op2 ar2) -> unfolds s e P f la op1 ar1 op2 ar2.
  Proof.
    intros name. apply (unfolds_equivalent _ _ _ _ _ _ _ _ (named name)).
    intros n p t. apply by_call. rewrite (code_eval_apply _ std). apply agree_refl.
  Qed.

  Lemma finished_bind c k n trace r : runs s P (Bind c k) n trace (Done r) ->
    exists first t rest, runs s P c n first (Done t) /\ runs s P (k t) (n - length first) rest (Done r).
  Proof. intros H. invert H. eauto. Qed.

  Ltac take_apart :=
    repeat match goal with
    | H : runs _ _ (Bind _ _) _ _ (Done _) |- _ => apply finished_bind in H as (? & ? & ? & ? & H)
    | H : runs _ _ (Return _) _ _ _ |- _ => invert H
    | H : runs _ _ (Call id _ _) _ _ _ |- _ =>
        apply (deterministic (silent_id _ _ _)) in H as [-> H]; invert H
    end.

  Section Eval.
    Context {eval lae ar1e ar2e : evaluator} (is_uniform : uniform P eval lae ar1e ar2e).

    Lemma eval_unfolds e : unfolds s e P eval lae eval ar1e id ar2e.
    Proof. apply unfolds_instance, is_uniform. Qed.

    Lemma silent_eval p t r :
      silent s P (eval_apply_form lae eval ar1e id ar2e eval p t) r -> silent s P (Call eval p t) r.
    Proof.
      intros H n. destruct (proj2 (eval_unfolds Same n p t) _ _ (H n)) as (? & ? & <-); auto.
    Qed.

    (** On its own results eval contracts nothing and returns its input. *)
    Lemma idempotent : forall n t p trace r, runs s P (Call eval p t) n trace (Done r) ->
      (forall q, silent s P (Call eval q r) r) /\ match r with Lam _ _ => True | _ => neutral r end.
    Proof.
      intros n t. pattern n, t. apply smaller_ind. clear n t. intros n t IH p trace r ran.
      assert (part : forall f m u p trace r q, In f [id; eval] ->
        runs s P (Call f p u) m trace (Done r) -> smaller m u n t -> silent s P (Call f q r) r).
      { intros ? ? ? ? ? ? ? [<- | [<- | []]] ? ?; [apply silent_id | eapply IH; eassumption]. }
      destruct is_uniform as (_ & body & operand).
      destruct (proj1 (eval_unfolds Same _ _ _) _ _ ran (or_introl eq_refl)) as (trace' & H & _).
      clear ran. destruct t as [| | m u]; cbn in H.
      - take_apart. split; [| exact I]. intros. apply silent_eval, silent_return.
      - take_apart. split; [| exact I]. intros.
        eapply silent_eval, silent_bind; [eapply part; eauto; descend | apply silent_return].
      - apply finished_bind in H as (? & m' & ? & operator & H).
        apply IH in operator as [again form]; [| descend].
        destruct m'; take_apart.
        2: { eapply IH; [left | eassumption].
             match goal with H : runs _ _ (Contract _ _ _ _) _ _ _ |- _ => invert H end. cbn. lia. }
        all: split; [| exact form]; intros; eapply silent_eval, silent_bind; [apply again |];
          eapply silent_bind; [apply silent_id |];
          eapply silent_bind; [eapply part; eauto; descend | apply silent_return].
    Qed.

    Lemma absorbs e both readback hybrid : composes P both readback eval ->
      equivalent s e P both P hybrid -> equivalent s e P (hybrid <=< eval) P hybrid.
    Proof.
      intros code same n p t. eapply agree_trans; [| apply same].
      apply by_call. on_right ltac:(apply by_call). rewrite (code_compose _ std), code. same_first.
      eapply agree_trans; [apply agree_sym, same |]. apply by_call. rewrite code.
      eapply by_silence; [eapply idempotent; eassumption | apply agree_refl].
    Qed.

    Context {readback lar ar2r : evaluator} (is_readback : names P readback (gen_readback lar ar2r)).

    Lemma readback_unfolds e n p t :
      agree s e n P (Call readback p t) P (readback_form lar ar2r readback p t).
    Proof.
      eapply agree_trans; [apply (named is_readback) |].
      apply by_call. rewrite (code_readback _ std). destruct t; try apply agree_refl.
      apply agree_bind; [apply agree_sym, (named is_readback) | intros; apply agree_refl].
    Qed.

    Lemma silent_on_neutrals p t : ar2r = id -> neutral t -> silent s P (Call readback p t) t.
    Proof.
      intros skips form. apply silent_call. rewrite is_readback, skips. revert p.
      induction t; intros p; apply silent_call; rewrite (code_readback _ std); cbn in *.
      - apply silent_return.
      - contradiction.
      - eapply silent_bind; [auto |]. eapply silent_bind; [apply silent_id | apply silent_return].
    Qed.

    Ltac tidy :=
      repeat first
        [ apply by_associativity
        | eapply by_silence; [first [apply silent_return | apply silent_id] |] ].
    Ltac split_first :=
      eapply by_first; [apply by_call; rewrite (code_compose _ std); apply agree_refl |]; tidy.

    Lemma fusion e : e = Any \/ ar2e = id \/ ar2r = id ->
      unfolds s e P (readback <=< eval) (lar <=< lae) eval ar1e (readback <=< eval) (ar2r <=< ar2e).
    Proof.
      intros may_swap n p t. apply by_call. rewrite (code_compose _ std).
      eapply by_first; [apply eval_unfolds |]. destruct t as [| | m u]; cbn [eval_apply_form]; tidy.
      - apply readback_unfolds.
      - on_right split_first. same_first. tidy. apply readback_unfolds.
      - apply agree_bind; [apply agree_refl |]. intros ? m' operator.
        apply idempotent in operator as [again form]. destruct m'; tidy.
        2: { same_first. tidy. same_first. on_right ltac:(apply by_call).
             rewrite (code_compose _ std). apply agree_refl. }
        all: on_right ltac:(split_first; eapply by_silence; [apply again |]).
        all: eapply agree_trans; [same_first; tidy; apply readback_unfolds |]; cbn [readback_form].
        all: eapply agree_trans; [apply swap | same_first; on_right split_first; apply agree_refl].
        all: destruct may_swap as [any | [-> | skips]]; eauto using silent_id, silent_on_neutrals.
    Qed.
  End Eval.

  Lemma unfolds_composition e h g f la op1 ar1 op2 ar2 : composes P h g f ->
    unfolds s e P (g <=< f) la op1 ar1 op2 ar2 -> unfolds s e P h la op1 ar1 op2 ar2.
  Proof.
    intros code. apply unfolds_equivalent. intros n p t.
    apply by_call. on_right ltac:(apply by_call). rewrite code, (code_compose _ std). apply agree_refl.
  Qed.
End Fusion.
