(** ** Runs with a cost: at least one for each call, unless the call is free *)

Definition priced := nat -> list event -> outcome -> Prop.

Definition gives (v : value) : priced := fun n events o => n = 0 /\ events = [] /\ o = Returns v.

Inductive andthen (A : priced) (K : value -> priced) : priced :=
| then_returns n early v m late o : A n early (Returns v) -> K v m late o ->
    andthen A K (n + m) (early ++ late) o
| then_stops n events op vs : A n events (Stops op vs) -> andthen A K n events (Stops op vs).

(** [B] can do whatever [A] can, at no greater cost. *)
Definition covered (A B : priced) : Prop :=
  forall n events o, A n events o -> exists m, m <= n /\ B m events o.
Definition alike (A B : priced) : Prop := covered A B /\ covered B A.

Lemma alike_iff (A B : priced) : (forall n events o, A n events o <-> B n events o) -> alike A B.
Proof. intros same. split; intros n events o ran; exists n; split; auto; now apply same. Qed.

Lemma alike_refl A : alike A A.
Proof. now apply alike_iff. Qed.

Lemma alike_sym A B : alike A B -> alike B A.
Proof. now intros []. Qed.

Lemma covered_trans A B C : covered A B -> covered B C -> covered A C.
Proof.
  intros AB BC n events o (m & ? & (k & ? & ?)%BC)%AB. exists k. split; [lia | auto].
Qed.

Lemma alike_trans A B C : alike A B -> alike B C -> alike A C.
Proof. intros [] []. split; eauto using covered_trans. Qed.

Lemma covered_then A B K L :
  covered A B -> (forall v, covered (K v) (L v)) -> covered (andthen A K) (andthen B L).
Proof.
  intros AB KL ? ? ? [n early v m late o (n' & ? & ?)%AB (m' & ? & ?)%KL | n ? ? ? (n' & ? & ?)%AB].
  - exists (n' + m'). split; [lia | econstructor; eauto].
  - exists n'. split; [lia | now constructor].
Qed.

Lemma alike_then A B K L :
  alike A B -> (forall v, alike (K v) (L v)) -> alike (andthen A K) (andthen B L).
Proof. intros [] KL. split; apply covered_then; auto; apply KL. Qed.

Lemma then_left v K : alike (andthen (gives v) K) (K v).
Proof.
  apply alike_iff. split.
  - now intros [? ? ? ? ? ? (-> & -> & [= ->]) | ? ? ? ? (_ & _ & [=])].
  - now apply (then_returns _ _ 0 [] v).
Qed.

Lemma then_right A : alike (andthen A gives) A.
Proof.
  apply alike_iff. intros n events o. split.
  - intros [? ? ? ? ? ? ? (-> & -> & ->) |]; now rewrite ?Nat.add_0_r, ?app_nil_r.
  - destruct o; [| now constructor]. intros ran.
    rewrite <- (Nat.add_0_r n), <- (app_nil_r events). now apply (then_returns _ _ _ _ _ _ _ _ ran).
Qed.

Lemma then_then A K L : alike (andthen (andthen A K) L) (andthen A (fun v => andthen (K v) L)).
Proof.
  apply alike_iff. split; intros ran; destruct ran as [? ? ? ? ? ? first rest | ? ? ? ? first].
  - invert first. rewrite <- Nat.add_assoc, <- app_assoc. eauto using andthen.
  - invert first; eauto using andthen.
  - invert rest; rewrite ?Nat.add_assoc, ?app_assoc; eauto using andthen.
  - eauto using andthen.
Qed.

(** [A] returns with no event and can do nothing else; if [cheap], it can do so at no cost. *)
Definition silent (cheap : Prop) (A : priced) : Prop :=
  (exists n v, A n [] (Returns v) /\ (cheap -> n = 0)) /\
  forall n events o, A n events o -> events = [] /\ exists v, o = Returns v.

Definition silently_gives (cheap : Prop) (A : priced) (v : value) : Prop :=
  silent cheap A /\ forall n events u, A n events (Returns u) -> u = v.

Inductive picks : priced := picked v : picks 0 [] (Returns v).

Lemma silent_gives cheap v : silent cheap (gives v).
Proof. split; [now exists 0, v | intros ? ? ? (_ & ? & ?); eauto]. Qed.

Lemma silent_picks cheap : silent cheap picks.
Proof. split; [now exists 0, (Atom 0) | intros ? ? ? []; eauto]. Qed.

Lemma silent_alike cheap A B : alike A B -> silent cheap A -> silent cheap B.
Proof.
  intros [AB BA] [(n & v & (m & ? & ?)%AB & zero) only]. split.
  - exists m, v. split; auto. intros ?%zero. lia.
  - intros ? ? ? (? & _ & ?)%BA. eauto.
Qed.

Lemma silent_then cheap A K : silent cheap A ->
  (forall n v, A n [] (Returns v) -> silent cheap (K v)) -> silent cheap (andthen A K).
Proof.
  intros [(n & v & first & zero) only] later. split.
  - destruct (later _ _ first) as [(m & u & rest & zero') _]. exists (n + m), u.
    split; [exact (then_returns _ _ _ _ _ _ _ _ first rest) | intros; now rewrite zero, zero'].
  - intros ? ? ? [? ? ? ? ? ? ran rest | ? ? ? ? (_ & ? & [=])%only].
    destruct (only _ _ _ ran) as [-> _]. exact (proj2 (later _ _ ran) _ _ _ rest).
Qed.

Fixpoint uses (x : name) (t : term) : bool :=
  match t with Use y => x =? y | New _ ts => some (uses x) ts end.

Fixpoint mentions (x : name) (e : code) : bool :=
  match e with
  | Return t => uses x t
  | Call _ ts | Do _ ts _ => some (uses x) ts
  | Let _ a b => mentions x a || mentions x b
  | Case t _ _ a b | Test t _ a b => uses x t || (mentions x a || mentions x b)
  | Never | Fresh => false
  end.

Definition coincide (used : name -> bool) (s s' : scope) : Prop :=
  forall x, used x = true -> lookup x s = lookup x s'.

Lemma eval_coincide s s' t : coincide (fun x => uses x t) s s' -> eval s t = eval s' t.
Proof.
  induction t as [c ts IH |] using by_terms; cbn; intros same.
  - f_equal. apply map_ext_in. intros t there. apply (proj1 (Forall_forall _ _) IH _ there).
    intros x used. apply same, existsb_exists. eauto.
  - rewrite same; auto using String.eqb_refl.
Qed.

Lemma evals_coincide s s' ts :
  coincide (fun x => some (uses x) ts) s s' -> map (eval s) ts = map (eval s') ts.
Proof. intros same. now injection (eval_coincide s s' (New "" ts) same). Qed.

Record tariff := Tariff { is_free :> name -> list value -> Prop; extra : name -> nat }.

Section Costs.
  Variables (types : declarations) (matches : name -> value -> bool) (P : program).
  Variable free : tariff.

  Definition charge f vs (k : nat) : Prop := k = S (extra free f) \/ k = 0 /\ free f vs.

  Inductive costs : scope -> code -> priced :=
  | costs_return s t : costs s (Return t) 0 [] (Returns (eval s t))
  | costs_call s f ts d k n events o : lookup f P = Some d -> takes types d (map (eval s) ts) ->
      charge f (map (eval s) ts) k -> costs (scope_of d (map (eval s) ts)) (body d) n events o ->
      costs s (Call f ts) (k + n) events o
  | costs_do s op ts t v : fits types t v ->
      costs s (Do op ts t) 0 [(op, map (eval s) ts, v)] (Returns v)
  | costs_stop s op ts t : costs s (Do op ts t) 0 [] (Stops op (map (eval s) ts))
  | costs_let s x a b n early v m late o : costs s a n early (Returns v) ->
      costs ((x, v) :: s) b m late o -> costs s (Let x a b) (n + m) (early ++ late) o
  | costs_let_stop s x a b n events op vs : costs s a n events (Stops op vs) ->
      costs s (Let x a b) n events (Stops op vs)
  | costs_yes s t c xs yes no vs n events o : fields_if c (eval s t) = Some vs ->
      costs (combine xs vs ++ s) yes n events o -> costs s (Case t c xs yes no) n events o
  | costs_no s t c xs yes no n events o : fields_if c (eval s t) = None ->
      costs s no n events o -> costs s (Case t c xs yes no) n events o
  | costs_test s t p yes no n events o :
      costs s (if matches p (eval s t) then yes else no) n events o ->
      costs s (Test t p yes no) n events o
  | costs_fresh s v : costs s Fresh 0 [] (Returns v).

  Inductive calls f vs : priced :=
  | entered d k n events o : lookup f P = Some d -> takes types d vs -> charge f vs k ->
      costs (scope_of d vs) (body d) n events o -> calls f vs (k + n) events o.

  Inductive does op vs t : priced :=
  | answers v : fits types t v -> does op vs t 0 [(op, vs, v)] (Returns v)
  | stops : does op vs t 0 [] (Stops op vs).

  Lemma costs_runs s e n events o : costs s e n events o -> runs types matches P s e events o.
  Proof. induction 1; eauto using runs. Qed.

  Lemma runs_costs s e events o : runs types matches P s e events o -> exists n, costs s e n events o.
  Proof.
    induction 1; apart; try solve [eauto using costs].
    eexists. eapply costs_call; eauto. now left.
  Qed.

  Lemma calls_called f vs events o :
    (exists n, calls f vs n events o) <-> called types matches P f vs events o.
  Proof.
    split.
    - intros [n []]. eexists; eauto using costs_runs.
    - intros (d & ? & ? & [n ?]%runs_costs). exists (S (extra free f) + n). econstructor; eauto. now left.
  Qed.

  Lemma costs_unfold s e : alike (costs s e)
    match e with
    | Return t => gives (eval s t)
    | Call f ts => calls f (map (eval s) ts)
    | Do op ts t => does op (map (eval s) ts) t
    | Let x a b => andthen (costs s a) (fun v => costs ((x, v) :: s) b)
    | Case t c xs yes no =>
        match fields_if c (eval s t) with Some vs => costs (combine xs vs ++ s) yes | None => costs s no end
    | Test t p yes no => costs s (if matches p (eval s t) then yes else no)
    | Never => fun _ _ _ => False
    | Fresh => picks
    end.
  Proof.
    apply alike_iff. split.
    - destruct 1 as [| | | | | | ? ? ? ? ? ? ? ? ? ? -> | ? ? ? ? ? ? ? ? ? -> | |];
        try easy; econstructor; eauto.
    - destruct e; [intros (-> & -> & ->) | intros [] .. | destruct (fields_if _ _) eqn:? | | easy | intros []];
        eauto using costs.
  Qed.

  Lemma costs_coincide s e n events o : costs s e n events o ->
    forall s', coincide (fun x => mentions x e) s s' -> costs s' e n events o.
  Proof.
    induction 1; intros s' same; cbn in same.
    1: rewrite (eval_coincide _ _ _ same); constructor.
    1-3: rewrite (evals_coincide _ _ _ same) in *; econstructor; eauto.
    3-5: rewrite (eval_coincide s s') in * by (intros ? ?; auto with bool).
    - econstructor; [apply IHcosts1 | apply IHcosts2]; intros y ?; cbn; rewrite same; auto with bool.
    - apply costs_let_stop, IHcosts. intros ? ?; auto with bool.
    - eapply costs_yes; [eassumption | apply IHcosts]. intros y used.
      rewrite !lookup_app, same; now rewrite ?used, ?orb_true_r.
    - apply costs_no, IHcosts; auto. intros ? used. apply same. now rewrite used, !orb_true_r.
    - apply costs_test, IHcosts. destruct (matches _ _); intros ? used; apply same; now rewrite used, ?orb_true_r.
    - constructor.
  Qed.

  Lemma alike_coincide s s' e : coincide (fun x => mentions x e) s s' -> alike (costs s e) (costs s' e).
  Proof.
    intros same. apply alike_iff. split; intros ran; apply (costs_coincide _ _ _ _ _ ran); auto.
    intros ? ?. symmetry. auto.
  Qed.
End Costs.

(** ** Improvement, in one of three senses *)

Inductive sense := Returning | Stopping | Commuting.

Definition about (m : sense) (o : outcome) : Prop :=
  match o with Returns _ => m <> Stopping | Stops _ _ => m = Stopping end.

Definition related (m : sense) (a b : list event) : Prop :=
  match m with Commuting => Permutation a b | _ => a = b end.

Lemma related_refl m a : related m a a.
Proof. now destruct m. Qed.

Lemma related_trans m a b c : related m a b -> related m b c -> related m a c.
Proof. destruct m; cbn; try congruence. apply Permutation_trans. Qed.

Lemma related_app m a b c d : related m a b -> related m c d -> related m (a ++ c) (b ++ d).
Proof. destruct m; cbn; try congruence. apply Permutation_app. Qed.

Global Hint Resolve related_refl related_app : core.

Definition simulated (m : sense) (bound : nat -> nat -> Prop) (A B : priced) : Prop :=
  forall n events o, about m o -> A n events o ->
  exists k others, bound k n /\ related m events others /\ B k others o.

Definition unbounded (_ _ : nat) : Prop := True.

(** The same runs, and on the right at no greater cost. *)
Definition improves m (A B : priced) : Prop := simulated m le A B /\ simulated m unbounded B A.

Lemma simulated_trans m (p q r : nat -> nat -> Prop) A B C : simulated m p A B -> simulated m q B C ->
  (forall a b c, p b a -> q c b -> r c a) -> simulated m r A C.
Proof.
  intros AB BC bounds n events o kind ran. destruct (AB _ _ _ kind ran) as (? & ? & ? & ? & next).
  destruct (BC _ _ _ kind next) as (k & others & ? & ? & ?). exists k, others. eauto using related_trans.
Qed.

Lemma improves_trans m A B C : improves m A B -> improves m B C -> improves m A C.
Proof. intros [] []. split; (eapply simulated_trans; [eassumption .. |]); [lia | easy]. Qed.

Lemma improves_covered m A B : covered A B ->
  (forall n events o, B n events o -> exists k, A k events o) -> improves m A B.
Proof.
  intros AB BA. split; [intros n events o _ (k & ? & ?)%AB | intros n events o _ [k ?]%BA];
    now exists k, events.
Qed.

Lemma improves_alike m A B : alike A B -> improves m A B.
Proof. intros [AB BA]. apply improves_covered; auto. intros ? ? ? (? & _ & ?)%BA. eauto. Qed.

Lemma improves_between m A A' B B' : alike A A' -> alike B B' -> improves m A' B' -> improves m A B.
Proof. intros l%(improves_alike m) r%alike_sym%(improves_alike m) ?. eauto using improves_trans. Qed.

(** The same, if the right may cost [credit] more. *)
Definition improves_by m (credit : nat) (A B : priced) : Prop :=
  simulated m (fun k n => k <= credit + n) A B /\ simulated m unbounded B A.

Lemma by_before m c A B C : improves m A B -> improves_by m c B C -> improves_by m c A C.
Proof. intros [] []. split; (eapply simulated_trans; [eassumption .. |]); [cbn; lia | easy]. Qed.

Lemma by_after m c A B C : improves_by m c A B -> improves m B C -> improves_by m c A C.
Proof. intros [] []. split; (eapply simulated_trans; [eassumption .. |]); [cbn; lia | easy]. Qed.

Lemma by_refl m c A : improves_by m c A A.
Proof. split; intros n events; exists n, events; repeat split; auto; lia. Qed.

Lemma by_between m c A A' B B' : alike A A' -> alike B B' -> improves_by m c A' B' -> improves_by m c A B.
Proof. intros l%(improves_alike m) r%alike_sym%(improves_alike m) ?. eauto using by_before, by_after. Qed.

Lemma improves_then m c (A : priced) K L :
  (forall n events v, A n events (Returns v) -> improves_by m c (K v) (L v)) ->
  improves_by m c (andthen A K) (andthen A L).
Proof.
  intros KL. split; intros ? ? ? kind ran; destruct ran as [n early v k late o first rest | n events].
  2, 4: exists n, events; repeat split; auto; try lia; now constructor.
  1: apply (proj1 (KL _ _ _ first)) in rest as (k' & others & ? & ? & ?); auto.
  2: apply (proj2 (KL _ _ _ first)) in rest as (k' & others & ? & ? & ?); auto.
  all: exists (n + k'), (early ++ others); repeat split; eauto using andthen; lia.
Qed.

Lemma drop_silent m c cheap A K B : silent cheap A ->
  (forall n v, A n [] (Returns v) -> improves_by m c (K v) B) -> improves_by m c (andthen A K) B.
Proof.
  intros [(j & u & some & _) only] each. split; intros ? ? ? kind ran.
  - destruct ran as [n ? v ? ? ? first rest | ? ? ? ? (_ & ? & [=])%only].
    destruct (only _ _ _ first) as [-> _]. apply (each _ _ first) in rest as (k & others & ? & ?); auto.
    exists k, others. split; [lia | auto].
  - apply (each _ _ some) in ran as (k & others & _ & ? & rest); auto. exists (j + k), others.
    repeat split; auto. exact (then_returns _ _ _ _ _ _ _ _ some rest).
Qed.

Lemma picks_anything m (bound : nat -> nat -> Prop) A K :
  ((forall v, simulated m bound (K v) A) -> simulated m bound (andthen picks K) A) /\
  (simulated m bound A (K (Atom 0)) -> simulated m bound A (andthen picks K)).
Proof.
  split; intros same ? ? ? kind ran.
  - destruct ran as [? ? ? ? ? ? first | ? ? ? ? first]; invert first. eapply same; eauto.
  - apply same in ran as (k & others & ? & ? & ran); auto. exists k, others. repeat split; auto.
    exact (then_returns _ _ _ _ _ _ _ _ (picked _) ran).
Qed.

Lemma skip_silent cheap A v K : silently_gives cheap A v ->
  covered (andthen A K) (K v) /\
  forall n events o, K v n events o -> exists k, andthen A K k events o /\ (cheap -> k = n).
Proof.
  intros [[(k & u & ran & zero) only] same]. rewrite (same _ _ _ ran) in ran. split.
  - intros ? ? ? [? ? ? n ? ? first | ? ? ? ? (_ & ? & [=])%only].
    destruct (only _ _ _ first) as [-> _]. apply same in first as ->. exists n. split; [lia | auto].
  - intros n events o rest. exists (k + n). split; [| intros ->%zero; auto].
    now apply (then_returns _ _ _ _ _ _ _ _ ran).
Qed.

(** A run that stops in [A] never paid for [B], so [B] may go first only if that is free. *)
Lemma swapped m A B (C : value -> value -> priced) :
  m = Commuting \/ silent False A \/ silent (m = Stopping) B ->
  improves m (andthen A (fun u => andthen B (C u))) (andthen B (fun v => andthen A (fun u => C u v))).
Proof.
  intros why.
  assert (order : forall n a u k b v c, A n a (Returns u) -> B k b (Returns v) ->
    related m (a ++ b ++ c) (b ++ a ++ c) /\ related m (b ++ a ++ c) (a ++ b ++ c)).
  { intros n a u k b v c ranA ranB. destruct why as [-> | [[_ only] | [_ only]]].
    - split; apply Permutation_app_swap_app.
    - now apply only in ranA as [-> _].
    - now apply only in ranB as [-> _]. }
  split; intros ? ? ? kind ran.
  all: destruct ran as [n a u ? ? ? first [k b v j c o second rest | k b op vs second] | n a op vs first].
  1: destruct (order _ _ _ _ _ _ c first second). 4: destruct (order _ _ _ _ _ _ c second first).
  1, 4: exists (k + (n + j)), (b ++ a ++ c); repeat split; eauto using andthen; lia.
  all: cbn in kind; subst m; destruct why as [[=] | [[(j & w & ran & _) only] | [(j & w & ran & zero) only]]].
  all: try (now apply only in first as (_ & ? & ?)); try (now apply only in second as (_ & ? & ?)).
  - apply only in first as [-> _]. exists k, b. repeat split; [lia | now constructor].
  - rewrite zero in ran by auto. exists (0 + n), ([] ++ a). repeat split; eauto using andthen.
  - apply only in first as [-> _]. exists k, b. repeat split. now constructor.
  - exists (j + n), ([] ++ a). repeat split; eauto using andthen.
Qed.
