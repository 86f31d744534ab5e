(** ** Fixed points of the eval-apply template are unique *)

(** A composition without its factor [id], if it has one. *)
Definition without_id (h : evaluator) : evaluator :=
  match h with id <=< f | f <=< id => f | _ => h end.

Lemma without_id_equivalent {s e P} h : standard P -> equivalent s e P h P (without_id h).
Proof.
  intros std n p t.
  assert (cases : without_id h = h \/ h = id <=< without_id h \/ h = without_id h <=< id).
  { destruct h; auto. destruct h1; auto; destruct h2; auto. }
  revert cases. generalize (without_id h). intros f [-> | [-> | ->]]; [apply agree_refl | ..];
    apply by_call; rewrite (code_compose _ std).
  - apply by_silence_after; [intros; apply (silent_id std) | apply agree_refl].
  - eapply by_silence; [apply (silent_id std) | apply agree_refl].
Qed.

Section Uniqueness.
  Variables (s : substitution) (e : order) (P Q : program).

  (** Two evaluators unfold to the template with parameters that are alike in their turn,
      where pairs already [seen] may be assumed. *)
  Inductive alike (seen : list (evaluator * evaluator)) : evaluator -> evaluator -> Prop :=
  | alike_id : alike seen id id
  | alike_seen f g : In (f, g) seen -> alike seen f g
  | alike_unfolded f la op1 ar1 op2 ar2 g la' op1' ar1' op2' ar2' :
      unfolds s e P f la op1 ar1 op2 ar2 -> unfolds s e Q g la' op1' ar1' op2' ar2' ->
      alike ((f, g) :: seen) (without_id la) (without_id la') ->
      alike ((f, g) :: seen) (without_id op1) (without_id op1') ->
      alike ((f, g) :: seen) (without_id ar1) (without_id ar1') ->
      alike ((f, g) :: seen) (without_id op2) (without_id op2') ->
      alike ((f, g) :: seen) (without_id ar2) (without_id ar2') ->
      alike seen f g.

  Hypotheses (stdP : standard P) (stdQ : standard Q).

  Definition agree_below (n : nat) (t : term) (f g : evaluator) : Prop :=
    forall m u, smaller m u n t -> forall p, agree s e m P (Call f p u) Q (Call g p u).

  Lemma template_contracts n t p la op1 ar1 op2 ar2 f la' op1' ar1' op2' ar2' g :
    agree_below n t la la' -> agree_below n t op1 op1' -> agree_below n t ar1 ar1' ->
    agree_below n t op2 op2' -> agree_below n t ar2 ar2' -> agree_below n t f g ->
    agree s e n P (eval_apply_form la op1 ar1 op2 ar2 f p t)
                Q (eval_apply_form la' op1' ar1' op2' ar2' g p t).
  Proof.
    intros Hla Hop1 Har1 Hop2 Har2 Hthis. destruct t as [| | m u]; cbn.
    - apply agree_return.
    - apply agree_bind; [apply Hla; descend | intros; apply agree_return].
    - apply agree_bind; [apply Hop1; descend |]. intros trace m' operator.
      assert (smaller (n - length trace) m' n (App m u)).
      { destruct (progress (is_faithful _ stdP) operator) as [| [_ [= <-]]]; [left; auto | descend]. }
      destruct m'.
      2: { apply agree_bind; [apply Har1; descend | intros].
           apply agree_bind; [apply agree_contract | intros ? ? contracted].
           apply Hthis. left. invert contracted. cbn. lia. }
      all: apply agree_bind; [auto | intros];
        apply agree_bind; [apply Har2; descend | intros; apply agree_return].
  Qed.

  Lemma below_without_id n t f g :
    agree_below n t (without_id f) (without_id g) -> agree_below n t f g.
  Proof.
    intros H m u less p. eapply agree_trans; [apply without_id_equivalent, stdP |].
    eapply agree_trans; [apply H, less | apply agree_sym, without_id_equivalent, stdQ].
  Qed.

  Lemma alike_below seen f g : alike seen f g -> forall n t,
    (forall f g, In (f, g) seen -> agree_below n t f g) -> agree_below n t f g.
  Proof.
    induction 1 as [| | seen f ? ? ? ? ? g ? ? ? ? ? ours theirs]; intros n t assumed; auto.
    - intros m u _ p. apply by_call. on_right ltac:(apply by_call).
      rewrite (code_id _ stdP), (code_id _ stdQ). apply agree_return.
    - intros m u. pattern m, u. apply smaller_ind. clear m u. intros m u IH less p.
      assert (forall f' g', In (f', g') ((f, g) :: seen) -> agree_below m u f' g').
      { intros f' g' [[= <- <-] | old] l v ?; [apply IH | apply assumed]; eauto using smaller_trans. }
      eapply agree_trans; [apply ours |]. eapply agree_trans; [| apply agree_sym, theirs].
      apply template_contracts; [apply below_without_id; auto .. | auto using in_eq].
  Qed.

  Lemma unique f g : alike [] f g -> equivalent s e P f Q g.
  Proof. intros H n p t. apply (alike_below _ _ _ H (S n) t); [contradiction | left; auto]. Qed.
End Uniqueness.

(** ** From the lemmas' terms to those of the statements *)

Lemma conclude_total P f : standard P -> total_and_deterministic (run P f).
Proof.
  intros std s t n. destruct (is_total _ std s n t f []) as (trace & o & H).
  exists trace, o. exact (conj H (deterministic H)).
Qed.

Lemma conclude_one_step P f Q g : standard P ->
  (forall s, equivalent s Same P f Q g) -> one_step (run P f) (run Q g).
Proof.
  intros std same s t n. destruct (is_total _ std s n t f []) as (trace & o & H).
  destruct (proj1 (same s n [] t) _ _ H) as (? & ? & <-); unfold run; eauto.
Qed.

Lemma conclude_modulo_commuting P f Q g : standard P -> standard Q ->
  (forall s, equivalent s Any P f Q g) -> modulo_commuting (run P f) (run Q g).
Proof.
  intros stdP stdQ same s t n. destruct (same s n [] t) as [there back]. unfold run.
  destruct (is_total _ stdP s n t f []) as (trace & [r |] & H).
  { destruct (there _ _ H) as (? & ? & ?); [right; discriminate | eauto 7]. }
  destruct (is_total _ stdQ s n t g []) as (trace' & [r |] & H').
  { destruct (back _ _ H') as (? & finished & _); [right; discriminate |].
    destruct (deterministic H _ _ finished). discriminate. }
  exists trace, trace', OutOfBudget. tauto.
Qed.

Lemma weaken A B : one_step A B -> modulo_commuting A B.
Proof. intros H s t n. destruct (H s t n) as (trace & o & ? & ?). exists trace, trace, o. auto. Qed.
