(** ** Runs are deterministic, and total *)

#[local] Hint Constructors runs : core.

Ltac invert H := inversion H; subst; clear H.

Fixpoint size (t : term) : nat :=
  match t with
  | Var _ => 1
  | Lam _ b => S (size b)
  | App m n => S (size m + size n)
  end.

(** Between two contractions an evaluator only descends into the term, so this order
    is the measure of every induction below. *)
Definition smaller (m : nat) (u : term) (n : nat) (t : term) : Prop :=
  m < n \/ m = n /\ size u < size t.

Lemma smaller_ind (Q : nat -> term -> Prop) :
  (forall n t, (forall m u, smaller m u n t -> Q m u) -> Q n t) -> forall n t, Q n t.
Proof.
  intros step n. induction n as [n earlier] using lt_wf_ind.
  intros t. induction t as [t inside] using (induction_ltof1 _ size).
  apply step. intros m u [less | [-> less]]; auto.
Qed.

Lemma smaller_part m u n t : m <= n -> size u < size t -> smaller m u n t.
Proof. unfold smaller. lia. Qed.

Lemma smaller_trans l v m u n t : smaller l v m u -> smaller m u n t -> smaller l v n t.
Proof. unfold smaller. lia. Qed.

Ltac descend := apply smaller_part; cbn [size]; lia.

(** What code returns if it contracts nothing, supposing that its calls then return
    their arguments; [None] if it must contract. *)
Fixpoint quiet_result (c : computation) : option term :=
  match c with
  | Return t | Call _ _ t => Some t
  | Contract _ _ _ _ => None
  | Bind c k => match quiet_result c with Some t => quiet_result (k t) | None => None end
  end.

(** The program changes a term only by contracting. *)
Definition faithful (P : program) : Prop :=
  forall f p t, match quiet_result (P f p t) with Some r => r = t | None => True end.

Section Runs.
  Context {s : substitution} {P : program}.

  Lemma deterministic {c n trace o} :
    runs s P c n trace o -> forall trace' o', runs s P c n trace' o' -> trace' = trace /\ o' = o.
  Proof.
    induction 1; intros ? ? other; invert other; auto;
      repeat match goal with
      | IH : forall _ _, runs _ _ ?c ?n _ _ -> _, H : runs _ _ ?c ?n _ _ |- _ =>
          destruct (IH _ _ H) as [? same]; clear IH; try discriminate; try injection same as ?; subst
      end; auto.
  Qed.

  Lemma within_budget {c n trace o} : runs s P c n trace o -> length trace <= n.
  Proof. induction 1; rewrite ?app_length; cbn; lia. Qed.

  Lemma enough_budget {c n trace r} :
    runs s P c n trace (Done r) -> forall m, length trace <= m -> runs s P c m trace (Done r).
  Proof.
    remember (Done r) as o eqn:done. intros H. revert r done.
    induction H; intros r done m enough; try discriminate; eauto.
    - destruct m; [invert enough | auto].
    - rewrite app_length in enough.
      eapply runs_bind; [eapply IHruns1 | eapply IHruns2]; eauto; lia.
  Qed.

  Lemma quiet {c n r} : faithful P -> runs s P c n [] (Done r) -> quiet_result c = Some r.
  Proof.
    intros keeps. remember [] as trace eqn:empty. remember (Done r) as o eqn:done.
    intros H. revert r done. induction H; intros r done; try discriminate; cbn.
    - congruence.
    - specialize (keeps f p t). rewrite (IHruns empty r done) in keeps. congruence.
    - apply app_eq_nil in empty as [? ?]. erewrite IHruns1; eauto.
  Qed.

  Lemma progress {c n trace r} :
    faithful P -> runs s P c n trace (Done r) ->
    n - length trace < n \/ n - length trace = n /\ quiet_result c = Some r.
  Proof.
    intros keeps H. pose proof (within_budget H). destruct trace; cbn in *.
    - right. split; [lia | exact (quiet keeps H)].
    - lia.
  Qed.

  Definition ends (c : computation) (n : nat) : Prop := exists trace o, runs s P c n trace o.

  Lemma ends_bind c k n :
    ends c n -> (forall trace r, runs s P c n trace (Done r) -> ends (k r) (n - length trace)) ->
    ends (Bind c k) n.
  Proof.
    unfold ends. intros (trace & [r |] & H) rest; [destruct (rest _ _ H) as (? & ? & ?) |]; eauto.
  Qed.

  (** The calls that [c] can make before its first contraction all satisfy [fine]. *)
  Fixpoint early_calls (fine : evaluator -> position -> term -> Prop) (c : computation) : Prop :=
    match c with
    | Call f p t => fine f p t
    | Bind c k => early_calls fine c /\
        match quiet_result c with Some t => early_calls fine (k t) | None => True end
    | _ => True
    end.

  Lemma ends_later c : forall n, (forall m f p t, m <= n -> ends (Call f p t) m) -> ends c n.
  Proof.
    induction c as [| | | c first k rest]; intros budget calls; auto.
    - unfold ends. eauto.
    - unfold ends. destruct budget; eauto.
    - apply ends_bind; auto. intros. apply rest. intros. apply calls. lia.
  Qed.

  Lemma ends_early n c :
    faithful P -> (forall m f p t, m < n -> ends (Call f p t) m) ->
    early_calls (fun f p t => ends (Call f p t) n) c -> ends c n.
  Proof.
    intros keeps later. induction c as [| | | c first k rest]; cbn; auto.
    - unfold ends. eauto.
    - unfold ends. destruct n; eauto.
    - intros [now next]. apply ends_bind; auto. intros trace r H.
      destruct (progress keeps H) as [less | [-> same]].
      + apply ends_later. intros. apply later. lia.
      + rewrite same in next. auto.
  Qed.

  (** It is enough that early calls lead, sooner or later, to calls on smaller terms. *)
  Lemma total :
    faithful P ->
    (forall (fine : evaluator -> position -> term -> Prop) t,
       (forall f p u, size u < size t -> fine f p u) ->
       (forall f p, early_calls fine (P f p t) -> fine f p t) -> forall f p, fine f p t) ->
    forall n t f p, ends (Call f p t) n.
  Proof.
    intros keeps descends n t. pattern n, t. apply smaller_ind. clear n t. intros n t IH.
    apply (descends (fun f p t => ends (Call f p t) n)).
    - intros. apply IH. right. auto.
    - intros f p early. apply ends_early in early as (? & ? & ?); unfold ends; eauto.
      intros. apply IH. left. auto.
  Qed.
End Runs.
