(** ** Facts about functions. They are hints: those that are not inductive are left out. *)

(** On arguments in [given], what the function returns is in a shape, or is one of the arguments. *)
Inductive claim := Within (s : shape) | Argument (i : nat).
Record result := Result { of : name; given : list shape; claimed : claim }.

(** On arguments in [input], the function returns with no event. Each call that it makes has a
    lower [rank], or a smaller argument at [subject]. [free_in] are the senses in which it is free. *)
Record silence := Silence { quiet : name; input : list shape; subject : nat; rank : nat; free_in : list sense }.

Definition argument (i : nat) (vs : list value) : value := nth i vs (Con "" []).

Lemma argument_fill r i vs : argument i (map (fill r) vs) = fill r (argument i vs).
Proof. apply (map_nth (fill r) vs (Con "" [])). Qed.

Fixpoint inductive {A} (fuel : nat) (ok : list A -> A -> bool) (l : list A) : list A :=
  match fuel with
  | 0 => []
  | S fuel => match partition (ok l) l with (_, []) => l | (good, _) => inductive fuel ok good end
  end.

Lemma inductive_sound {A} fuel (ok : list A -> A -> bool) : forall l a,
  In a (inductive fuel ok l) -> ok (inductive fuel ok l) a = true.
Proof.
  induction fuel; intros l; cbn; [easy |]. destruct (partition _ _) as [good [|]] eqn:E; auto.
  revert good E. generalize (ok l). clear. intros p. induction l as [| b l IH]; cbn; [easy |].
  destruct (partition p l), (p b) eqn:?; intros ? [=] ? [|]; subst; eauto.
Qed.

Definition depth : nat := 100 * 100.
Global Opaque depth.

Section Facts.
  Variables (types : declarations) (shapes : grammar) (P : program) (macros : list name).
  Notation within := (within types shapes).
  Notation step := (step types shapes P macros).
  Notation ask := (ask types shapes).

  Definition applies (w : world) f vs (g : name) (ss : list shape) : bool :=
    (f =? g) &&& all2 (within w) vs ss.

  (** The best that the facts [R] say of a call. *)
  Fixpoint best (R : list result) w f vs : claim :=
    match R with
    | [] => Within Any
    | it :: R =>
        if applies w f vs (of it) (given it) then
          match claimed it, best R w f vs with
          | Within s, Within t => if subset types shapes t s then Within t else Within s
          | Within _, Argument i | Argument i, _ => Argument i
          end
        else best R w f vs
    end.

  Definition after R w f vs (k : filling -> world -> value -> bool) : bool :=
    match best R w f vs with Within s => fresh w s k | Argument i => k Atom w (argument i vs) end.

  Fixpoint returns (fuel : nat) R (goal : option shape) w (self : value) (c : state) : bool :=
    match fuel with 0 => false | S fuel =>
      let resume K z w v := returns fuel R goal w (fill z self) (give v (fill_frames z K)) in
      match step w c with
      | Next c => returns fuel R goal w self c
      | Ask q c => ask w q (fun z w => returns fuel R goal w (fill z self) (fill_state z c))
      | Final v => match goal with Some s => within w v s | None => equal v self end
      | Calls f vs K => after R w f vs (resume K)
      | Does _ _ t K => fresh w (Data t) (resume K)
      | Dead => true
      | Picks K => fresh w Any (resume K)
      end
    end.

  Definition result_ok (R : list result) (it : result) : bool :=
    match lookup (of it) P with
    | Some d =>
        let '(goal, i) := match claimed it with Within s => (Some s, 0) | Argument i => (None, i) end in
        returns depth R goal (entry (given it)) (argument i (unknowns (given it))) (start d (given it))
    | None => false
    end.

  Fixpoint ends (fuel : nat) R (may_call : world -> value -> name -> list value -> bool) w self c : bool :=
    match fuel with 0 => false | S fuel =>
      let resume K z w v := ends fuel R may_call w (fill z self) (give v (fill_frames z K)) in
      match step w c with
      | Next c => ends fuel R may_call w self c
      | Ask q c => ask w q (fun z w => ends fuel R may_call w (fill z self) (fill_state z c))
      | Final _ => true
      | Calls f vs K => may_call w self f vs &&& after R w f vs (resume K)
      | Does _ _ _ _ | Dead => false
      | Picks K => fresh w Any (resume K)
      end
    end.

  Definition silence_ok R (S : list silence) (it : silence) : bool :=
    let may_call w self f vs := some (fun other => applies w f vs (quiet other) (input other) &&&
      ((rank other <? rank it)%nat ||| (rank other <=? rank it)%nat &&& inside (argument (subject other) vs) self)) S in
    let w := entry (input it) in
    let vs := unknowns (input it) in
    match enter types shapes P w (quiet it) vs [] with
    | Some c => ends depth R may_call w (argument (subject it) vs) c
    | None => false
    end.

  Definition is_silent (S : list silence) w f vs : bool :=
    some (fun it => applies w f vs (quiet it) (input it)) S.

  Variable matches : name -> value -> bool.
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.
  Notation has := (has types shapes).
  Notation models := (models types shapes matches).
  Notation continues := (continues types shapes matches).

  Definition meets (c : claim) (vs : list value) (v : value) : Prop :=
    match c with Within s => has s v | Argument i => v = argument i vs end.

  Definition respects (R : list result) f vs v : Prop :=
    forall it, In it R -> of it = f -> Forall2 has (given it) vs -> meets (claimed it) vs v.

  Lemma applies_sound {r w f vs g ss} :
    models r w -> applies w f vs g ss = true -> g = f /\ Forall2 has ss (map (fill r) vs).
  Proof. unfold applies. intros. apart. eauto using all_within. Qed.

  Lemma best_sound {R r w f vs v} : models r w -> respects R f (map (fill r) vs) v ->
    meets (best R w f vs) (map (fill r) vs) v.
  Proof.
    intros M. induction R as [| it R IH]; intros valid; cbn [best]; [now constructor |].
    specialize (IH (fun it there => valid it (or_intror there))).
    destruct (applies _ _ _ _ _) eqn:E; auto. apply (applies_sound M) in E as [].
    assert (meets (claimed it) (map (fill r) vs) v) by (apply valid; cbn; auto).
    destruct (claimed it), (best R w f vs); auto. now destruct (subset _ _ _ _).
  Qed.

  Lemma after_sound {R r w f vs k v} : models r w -> respects R f (map (fill r) vs) v ->
    after R w f vs k = true -> continues k r v.
  Proof.
    intros M met%(best_sound M). unfold after. destruct (best R w f vs); cbn in met.
    - now apply fresh_sound.
    - intros ok. eexists _, _, _, r. split; [exact ok |]. rewrite met, argument_fill.
      auto using follows_atoms.
  Qed.

  Lemma resumed free {z r r'} u K : follows z r r' ->
    alike (meaning types P matches free (fill_state r' (give u (fill_frames z K))))
      (waiting types P matches free (fill_frames r K) (fill r' u)).
  Proof. intros same. rewrite <- (follows_frames same). apply give_sound. Qed.

  Lemma returns_sound free R goal bound :
    (forall f vs n events v, n < bound -> calls types matches P free f vs n events (Returns v) ->
       respects R f vs v) ->
    forall fuel w self c r n events v, returns fuel R goal w self c = true -> models r w -> n < bound ->
    meaning types P matches free (fill_state r c) n events (Returns v) ->
    match goal with Some s => has s v | None => v = fill r self end.
  Proof.
    intros assumed. induction fuel as [| fuel IH]; [easy |]. intros w self c r n events v ok M less ran.
    apply (step_sound _ _ _ macros _ _ grammar_is_ok c M) in ran as (m & ? & ran). cbn [returns] in ok.
    assert (resume : forall K u k late, k <= m ->
      waiting types P matches free (fill_frames r K) u k late (Returns v) ->
      continues (fun z w v => returns fuel R goal w (fill z self) (give v (fill_frames z K))) r u ->
      match goal with Some s => has s v | None => v = fill r self end).
    { intros K ? k late ? rest (z & w' & u & r' & next & M' & same & <-).
      destruct (proj2 (resumed free u K same) _ _ _ rest) as (j & ? & ?). rewrite <- same.
      eapply IH; [eassumption .. | | eassumption]. lia. }
    destruct (step w c); cbn [effect] in ran.
    - eapply IH; [eassumption .. | | eassumption]. lia.
    - apply (ask_sound _ _ _ M) in ok as (z & w' & r' & ok & M' & same).
      rewrite <- same. rewrite <- (follows_state same) in ran. eapply IH; [eassumption .. | | eassumption]. lia.
    - destruct ran as (_ & _ & [= ->]). destruct goal; [eauto using within_sound | now apply equal_sound in ok as ->].
    - inversion ran as [j ? u k ? ? first rest |]; subst. eapply resume; [| exact rest |]; [lia |].
      refine (after_sound M _ ok). eapply assumed; [| eassumption]. lia.
    - inversion ran as [j ? u k ? ? first rest |]; subst. eapply resume; [| exact rest |]; [lia |].
      invert first. eapply fresh_sound; eauto. now apply has_data.
    - easy.
    - inversion ran as [j ? u k ? ? first rest |]; subst. eapply resume; [| exact rest |]; [lia |].
      eapply picked_sound; eauto.
  Qed.

  Definition true_results (R : list result) : Prop :=
    forall f vs events v, called types matches P f vs events (Returns v) -> respects R f vs v.

  Lemma results_sound R : (forall it, In it R -> result_ok R it = true) -> true_results R.
  Proof.
    intros all_ok f vs events v [n ran]%(calls_called _ _ _ (Tariff (fun _ _ => False) (fun _ => 0))). revert f vs events v ran.
    induction n as [n IH] using lt_wf_ind. intros f vs events v ran it ok%all_ok <- F.
    inversion ran as [d k m ? ? L _ [-> | [_ []]] inner]; subst. unfold result_ok in ok. rewrite L in ok.
    cbn [extra] in *. apply (start_body _ _ _ _ _ d F) in inner as (j & ? & inner).
    destruct (claimed it); eapply returns_sound with (bound := 1 + m) in ok;
      try exact inner; eauto using models_entry; try lia.
    now rewrite <- argument_fill, (push_new _ F) in ok.
  Qed.

  Variables (free : tariff) (R : list result) (cheap : bool).
  Hypotheses (macros_free : macros_are_free macros free) (results_true : true_results R).
  Notation calls := (calls types matches P free).

  Notation finishes := (silent (cheap = true)).

  Lemma respected {f vs n events v} : calls f vs n events (Returns v) -> respects R f vs v.
  Proof. intros. eapply results_true, calls_called. eauto. Qed.

  Lemma ends_sound may_call V :
    (forall w r self f vs, models r w -> fill r self = V -> may_call w self f vs = true ->
       finishes (calls f (map (fill r) vs))) ->
    forall fuel w self c r, ends fuel R may_call w self c = true -> models r w -> fill r self = V ->
    finishes (meaning types P matches free (fill_state r c)).
  Proof.
    intros assumed. induction fuel as [| fuel IH]; [easy |]. intros w self c r ok M own.
    eapply silent_alike; [apply alike_sym, (step_alike _ _ _ macros _ _ grammar_is_ok c macros_free M) |].
    assert (resume : forall K v,
      continues (fun z w v => ends fuel R may_call w (fill z self) (give v (fill_frames z K))) r v ->
      finishes (waiting types P matches free (fill_frames r K) v)).
    { intros K ? (z & w' & u & r' & rest & M' & same & <-). rewrite <- same in own.
      exact (silent_alike _ _ _ (resumed free u K same) (IH _ _ _ _ rest M' own)). }
    cbn [ends] in ok. destruct (step w c); try easy; cbn [effect].
    - eauto.
    - apply (ask_sound _ _ _ M) in ok as (z & w' & r' & ok & M' & same).
      rewrite <- (follows_state same). eapply IH; eauto. now rewrite same.
    - apply silent_gives.
    - apply both in ok as [first%(assumed _ _ _ _ _ M own) ok]. apply (silent_then _ _ _ first).
      intros n v ran. apply resume, (after_sound M (respected ran) ok).
    - apply (silent_then _ _ _ (silent_picks _)). intros n v _. eapply resume, picked_sound; eauto.
  Qed.

  Definition true_silences (S : list silence) : Prop :=
    forall it vs, In it S -> Forall2 has (input it) vs -> finishes (calls (quiet it) vs).

  Lemma silences_sound S : (forall it, In it S -> silence_ok R S it = true) ->
    (cheap = true -> forall it vs, In it S -> Forall2 has (input it) vs -> free (quiet it) vs) -> true_silences S.
  Proof.
    intros all_ok are_free it. remember (rank it) as a eqn:A. revert it A.
    induction a as [a lower] using lt_wf_ind. intros it A vs.
    remember (size (argument (subject it) vs)) as b eqn:B. revert it A vs B.
    induction b as [b smaller] using lt_wf_ind. intros it -> vs -> there F.
    pose proof (all_ok _ there) as ok. unfold silence_ok in ok. cbv zeta in ok.
    destruct (enter _ _ _ _ _ _ _) eqn:E; [| easy]. pose proof (models_entry _ _ matches _ _ F) as M.
    eapply ends_sound with (V := argument (subject it) vs) in ok; [| | exact M |].
    - apply (enter_sound _ _ _ _ free grammar_is_ok M) in E as (B & E & same). rewrite E in ok.
      apply (silent_alike _ _ _ (then_right B)) in ok as [(n & v & ran & zero) only].
      rewrite (push_new _ F) in same. split; [| intros ? ? ? (? & ? & _ & _ & ?)%same; eauto].
      exists ((if cheap then 0 else 1 + extra free (quiet it)) + n), v. split.
      + apply same. eexists _, n. repeat split; auto. destruct cheap; [right | left]; auto.
      + intros yes. now rewrite zero, yes.
    - intros w r self f us M' own (other & ? & [[<- ?]%(applies_sound M') order]%both)%some_in.
      apply either in order as [?%Nat.ltb_lt | [?%Nat.leb_le less%(inside_smaller r)]%both]; [eauto |].
      destruct (Nat.eq_dec (rank it) (rank other)); [| eapply lower; eauto; lia].
      eapply smaller; eauto. now rewrite <- own, argument_fill.
    - now rewrite <- argument_fill, (push_new _ F).
  Qed.

  Lemma is_silent_sound {S r w f vs} : true_silences S -> models r w -> is_silent S w f vs = true ->
    finishes (calls f (map (fill r) vs)).
  Proof. intros valid M (it & ? & [<- ?]%(applies_sound M))%some_in. auto. Qed.
End Facts.
