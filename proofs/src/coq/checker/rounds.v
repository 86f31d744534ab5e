(** ** The improvement theorem, after Sands (TOPLAS 18(2), 1996)

    New bodies may take the place of old ones all at once, if each is strictly cheaper than a
    call of its function when both are run in the old program. *)

Definition transfers m (A B : list event -> outcome -> Prop) : Prop :=
  forall events o, about m o -> A events o -> exists others, related m events others /\ B others o.

Definition agree m (A B : behaviour) : Prop :=
  forall matches vs, transfers m (A matches vs) (B matches vs) /\ transfers m (B matches vs) (A matches vs).

Definition senses (commute : bool) : list sense := if commute then [Commuting] else [Returning; Stopping].

Section Improvement.
  Variables (types : declarations) (matches : name -> value -> bool) (old new : program).
  Variables (free : tariff) (m : sense).
  Notation runs := (runs types matches).
  Notation costs := (costs types matches old free).
  Notation calls := (calls types matches old free).

  Hypothesis improved : forall f, lookup f new = lookup f old \/
    exists d d', lookup f old = Some d /\ lookup f new = Some d' /\
      map snd (parameters d) = map snd (parameters d') /\
      forall vs, takes types d vs -> simulated m lt (calls f vs) (costs (scope_of d' vs) (body d')) /\
        simulated m unbounded (costs (scope_of d' vs) (body d')) (calls f vs).

  Definition carries m P Q : Prop := forall s e, transfers m (runs P s e) (runs Q s e).

  (** A run that stops is made of runs that return, so those are settled first. *)
  Hypothesis settled : m = Stopping -> carries Returning old new /\ carries Returning new old.

  Lemma first_part {P Q s a early v} : (m = Stopping -> carries Returning P Q) -> runs P s a early (Returns v) ->
    (about m (Returns v) -> exists others, related m early others /\ runs Q s a others (Returns v)) ->
    exists others, related m early others /\ runs Q s a others (Returns v).
  Proof. intros known ran IH. destruct m; try now apply IH. now apply known. Qed.

  Lemma forward n : forall s e k events o, costs s e k events o -> k <= n -> about m o ->
    exists others, related m events others /\ runs new s e others o.
  Proof.
    induction n as [n cheaper] using lt_wf_ind.
    induction 1 as [| s f ts d k j events o L typed paid inner IH | | | ? ? ? ? ? ? ? ? ? ? first IH _ IH' | | | | |];
      intros less kind; try solve [eauto using runs_return, runs_do, runs_stop, runs_fresh].
    - destruct (improved f) as [same | (d0 & d' & L0 & L' & same & better)].
      + destruct IH as (others & ? & ?); [lia | auto |]. rewrite <- same in L. eauto using runs_call.
      + replace d0 with d in * by congruence.
        destruct (proj1 (better _ typed) (k + j) events o kind) as (i & between & ? & ? & ran); [econstructor; eauto |].
        eapply (cheaper i) in ran as (others & ? & ?); auto; [| lia].
        unfold takes in typed. rewrite same in typed. eauto using runs_call, related_trans.
    - destruct IH' as (? & ? & ?); [lia | auto |]. apply costs_runs in first.
      destruct (first_part (fun it => proj1 (settled it)) first) as (? & ? & ?); [apply IH; lia |].
      eauto using runs_let.
    - destruct IHcosts as (? & ? & ?); eauto using runs_let_stop.
    - destruct IHcosts as (? & ? & ?); eauto using runs_yes.
    - destruct IHcosts as (? & ? & ?); eauto using runs_no.
    - destruct IHcosts as (? & ? & ?); eauto using runs_test.
  Qed.

  Lemma call_back f vs d events o : lookup f new = Some d -> takes types d vs -> about m o ->
    runs old (scope_of d vs) (body d) events o ->
    exists others, related m events others /\ called types matches old f vs others o.
  Proof.
    intros L typed kind ran. destruct (improved f) as [same | (d0 & d' & L0 & L' & same & better)].
    - rewrite same in L. unfold called. eauto 6.
    - replace d' with d in * by congruence. unfold takes in typed. rewrite <- same in typed.
      apply (runs_costs _ _ _ free) in ran as [n ran].
      apply (better _ typed) in ran as (k & others & _ & ? & ?); auto.
      exists others. split; auto. eapply calls_called; eauto.
  Qed.

  Lemma backward : carries m new old.
  Proof.
    intros s e events o kind ran. revert kind.
    induction ran as [| s f ts d events o L typed _ IH | | | ? ? ? ? ? ? ? ? first IH _ IH' | | | | |];
      intros kind; try solve [eauto using runs_return, runs_do, runs_stop, runs_fresh].
    - destruct (IH kind) as (? & ? & ran).
      destruct (call_back _ _ _ _ _ L typed kind ran) as (? & ? & ? & ? & ? & ?).
      eauto using runs_call, related_trans.
    - destruct (IH' kind) as (? & ? & ?).
      destruct (first_part (fun it => proj2 (settled it)) first IH) as (? & ? & ?). eauto using runs_let.
    - destruct IHran as (? & ? & ?); eauto using runs_let_stop.
    - destruct IHran as (? & ? & ?); eauto using runs_yes.
    - destruct IHran as (? & ? & ?); eauto using runs_no.
    - destruct IHran as (? & ? & ?); eauto using runs_test.
  Qed.

  Lemma forth : carries m old new.
  Proof. intros s e events o kind [n ran]%(runs_costs _ _ _ free). eauto using forward. Qed.

  Lemma improvement f vs : transfers m (called types matches old f vs) (called types matches new f vs) /\
    transfers m (called types matches new f vs) (called types matches old f vs).
  Proof.
    split; intros events o kind call; pose proof call as (d & L & typed & ran).
    - destruct (improved f) as [same | (d0 & d' & L0 & L' & same & better)].
      + apply forth in ran as (? & ? & ?); auto. rewrite <- same in L. unfold called. eauto 6.
      + replace d0 with d in * by congruence. apply (calls_called _ _ _ free) in call as [n call].
        apply (better _ typed) in call as (? & ? & _ & ? & (others & ? & ?)%costs_runs%forth); auto.
        unfold takes in typed. rewrite same in typed. exists others.
        split; [eapply related_trans; eauto | now exists d'].
    - apply backward in ran as (? & ? & ran); auto.
      destruct (call_back _ _ _ _ _ L typed kind ran) as (? & ? & ?). eauto using related_trans.
  Qed.
End Improvement.

(** ** One round of a derivation *)

(** [versions] has, for each function that changes, its bodies between the old and the new. *)
Record round := Round {
  macros : list name; skips : bool; weights : list (name * nat); results : list result; silences : list silence;
  versions : list (name * list function) }.

Definition same_sense (a b : sense) : bool :=
  match a, b with Returning, Returning | Stopping, Stopping | Commuting, Commuting => true | _, _ => false end.

Section Round.
  Variables (types : declarations) (shapes : grammar) (it : round) (old new : program).

  Definition proved_results := inductive depth (result_ok types shapes old (macros it)) (results it).
  Definition proved_silences R := inductive depth (silence_ok types shapes old (macros it) R).

  Section Sense.
    Variables (R : list result) (Silent Free : list silence) (m : sense).

    Fixpoint chain_ok (ss : list shape) (d : function) (later : list function) : bool :=
      match later with
      | [] => true
      | next :: later =>
          compare types shapes old (macros it) R Silent Free m (skips it) (weights it) depth 0 (entry ss) (start d ss) (start next ss)
          &&& chain_ok ss next later
      end.

    Definition function_ok (f : name) (between : list function) : bool :=
      match lookup f old, lookup f new with
      | Some d, Some d' =>
          let ss := inputs d in
          let first := hd d' between in
          let call := calling types shapes old (macros it) (entry ss) f (unknowns ss) [] in
          all2 String.eqb (map snd (parameters d)) (map snd (parameters d')) &&&
          gains types shapes old (macros it) R Silent Free m (skips it) (weights it) depth true (entry ss) call (start first ss) &&&
          chain_ok ss first (tl (between ++ [d']))
      | _, _ => false
      end.
  End Sense.

  Definition round_ok (commute : bool) : bool :=
    let R := proved_results in
    let Silent := proved_silences R (silences it) in
    all (fun m =>
      let Free := proved_silences R (filter (fun s => some (same_sense m) (free_in s)) Silent) in
      all (fun '(f, between) => function_ok R Silent Free m f between) (versions it)) (senses commute).

  Hypothesis grammar_is_ok : grammar_ok types shapes = true.
  Hypothesis unchanged : forall f, In f (map fst (versions it)) \/ lookup f new = lookup f old.

  Lemma round_sound commute : round_ok commute = true ->
    forall m f, In m (senses commute) -> agree m (run types old f) (run types new f).
  Proof.
    intros ok m f there matches vs. pose proof (all_in _ _ ok) as each. cbv beta zeta in each.
    set (R := proved_results) in *. set (Silent := proved_silences R (silences it)) in *.
    set (Free m := proved_silences R (filter (fun s => some (same_sense m) (free_in s)) Silent)).
    set (gratis m := free types shapes (macros it) (Free m) (weights it)).
    assert (results_true : true_results types shapes old matches R)
      by exact (results_sound _ _ _ _ _ grammar_is_ok _ (inductive_sound depth _ _)).
    assert (improved : forall m, In m (senses commute) -> forall f, lookup f new = lookup f old \/
      exists d d', lookup f old = Some d /\ lookup f new = Some d' /\
        map snd (parameters d) = map snd (parameters d') /\ forall vs, takes types d vs ->
        simulated m lt (calls types matches old (gratis m) f vs)
          (costs types matches old (gratis m) (scope_of d' vs) (body d')) /\
        simulated m unbounded (costs types matches old (gratis m) (scope_of d' vs) (body d'))
          (calls types matches old (gratis m) f vs)).
    { clear m f vs there. intros m checked%each f.
      destruct (unchanged f) as [([? between] & <- & there)%in_map_iff |]; auto. right.
      apply (all_in _ _ checked) in there. fold (Free m) in there. unfold function_ok in there. cbn [fst].
      destruct (lookup n old) as [d |], (lookup n new) as [d' |]; try easy. cbv zeta in there.
      apply both in there as [[same%names_equal gained]%both chained].
      exists d, d'. do 3 (split; auto). intros vs F%(have_data _ shapes).
      set (before := calls _ _ _ _ _ _). set (later := costs _ _ _ _ _ _). fold (inputs d) in F.
      pose proof (models_entry _ _ matches _ _ F) as M.
      pose proof (macros_free types shapes (macros it) (Free m) (weights it)) as cheap.
      assert (silent_true : true_silences types shapes old matches (gratis m) false Silent)
        by now apply (silences_sound _ _ _ _ _ grammar_is_ok _ _ _ cheap results_true _ (inductive_sound depth _ _)).
      assert (free_true : true_silences types shapes old matches (gratis m) true (Free m)).
      { apply (silences_sound _ _ _ _ _ grammar_is_ok _ _ _ cheap results_true _ (inductive_sound depth _ _)).
        intros _ fact ? ? ?. right. now exists fact. }
      pose proof (gains_sound _ _ _ _ _ _ _ _ _ _ _ grammar_is_ok results_true silent_true free_true _ _ _ _ _ _ gained M) as strict.
      pose proof (gains_back _ _ _ _ _ _ _ _ _ _ _ grammar_is_ok results_true silent_true free_true _ _ _ _ _ gained M) as (? & _ & back).
      match type of strict with simulated _ _ ?call ?first =>
        assert (front : alike before call); [| assert (rest : improves m first later)] end.
      - destruct (calling_sound _ _ old (macros it) _ (gratis m) grammar_is_ok n (unknowns (inputs d)) [] M) as [there again].
        eapply alike_trans; [| split; [exact there | exact (again cheap)]].
        cbn [effect]. rewrite (push_new _ F). apply alike_sym, then_right.
      - eapply improves_trans; [| apply improves_alike, (start_body _ _ _ _ _ d' F)].
        assert (along : forall rest first, chain_ok R Silent (Free m) m (inputs d) first (rest ++ [d']) = true ->
          improves m (meaning types old matches (gratis m) (fill_state (push vs Atom) (start first (inputs d))))
            (meaning types old matches (gratis m) (fill_state (push vs Atom) (start d' (inputs d))))).
        { induction rest; cbn [chain_ok app]; intros first [same' ?]%both;
            eapply compare_sound in same'; eauto; [exact (same' M) | exact (improves_trans _ _ _ _ (same' M) (IHrest _ H))]. }
        destruct between; [apply improves_alike, alike_refl | exact (along _ _ chained)].
      - apply (improves_alike m) in front. split.
        + eapply simulated_trans; [eapply (simulated_trans _ _ _ lt); [apply front | apply strict |] | apply rest |]; lia.
        + eapply simulated_trans; [eapply (simulated_trans _ _ _ unbounded); [apply rest | apply back |] | apply front |]; easy. }
    apply (improvement _ _ _ _ _ _ (improved m there)). intros ->.
    assert (returning : In Returning (senses commute)) by (destruct commute; cbn in *; intuition easy).
    split; [eapply forth | eapply backward]; try apply (improved _ returning); easy.
  Qed.
End Round.

(** ** Whole derivations *)

Definition equivalent (commute : bool) (A B : behaviour) : Prop :=
  forall m, In m (senses commute) -> agree m A B.

Lemma equivalent_refl c A : equivalent c A A.
Proof. intros m _ matches vs. split; intros events o; eauto. Qed.

Lemma equivalent_sym c A B : equivalent c A B -> equivalent c B A.
Proof. intros AB m there matches vs. split; now apply AB. Qed.

Lemma equivalent_trans c A B C : equivalent c A B -> equivalent c B C -> equivalent c A C.
Proof.
  intros AB BC m there matches vs. destruct (AB m there matches vs) as [ab ba], (BC m there matches vs) as [bc cb].
  split; intros events o kind; [intros (? & ? & (? & ? & ?)%bc)%ab | intros (? & ? & (? & ? & ?)%ba)%cb];
    eauto using related_trans.
Qed.

Lemma conclude_one_step A B : equivalent false A B -> one_step A B.
Proof.
  intros AB matches vs events o.
  destruct o; [destruct (AB Returning) with matches vs as [ab ba] | destruct (AB Stopping) with matches vs as [ab ba]];
    cbn; auto; split; now intros (? & <- & ?)%ab + intros (? & <- & ?)%ba.
Qed.

Lemma conclude_modulo_commuting A B : equivalent true A B -> modulo_commuting A B.
Proof.
  intros AB matches vs events v. destruct (AB Commuting (or_introl eq_refl) matches vs) as [ab ba].
  split; [apply ab | apply ba]; easy.
Qed.

Lemma weaken A B : one_step A B -> modulo_commuting A B.
Proof. intros AB matches vs events v. split; intros ran%AB; eauto. Qed.

Section Derivation.
  Variables (types : declarations) (shapes : grammar) (commute : bool) (base : program).
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.

  (** [old] and [new] are the same but for the functions in [changes]. *)
  Definition change_ok (it : round) (changes old new : program) : bool :=
    all (fun '(f, _) => among (map fst (versions it)) f) changes &&& round_ok types shapes it old new commute.

  Lemma change_sound it changes old new f : change_ok it changes old new = true ->
    (forall g, lookup g changes = None -> lookup g new = lookup g old) ->
    equivalent commute (run types old f) (run types new f).
  Proof.
    intros [listed ok]%both same m. refine (round_sound _ _ _ _ _ grammar_is_ok _ _ ok m f). intros g.
    destruct (lookup g changes) eqn:L; auto.
    apply lookup_in, (all_in _ _ listed), some_in in L as (? & ? & ->%String.eqb_eq). auto.
  Qed.

  Definition override (old changes : program) : program :=
    changes ++ filter (fun '(f, _) => match lookup f changes with None => true | _ => false end) old.

  Lemma override_keeps old changes g : lookup g changes = None -> lookup g (override old changes) = lookup g old.
  Proof.
    intros L. unfold override. rewrite lookup_app, L. induction old as [| [f d] old IH]; cbn; auto.
    destruct (lookup f changes) eqn:?; cbn; destruct (String.eqb_spec g f); congruence.
  Qed.

  (** Each round comes with the functions that it changes. *)
  Fixpoint rounds_ok (old : program) (rounds : list (round * program)) : bool :=
    match rounds with
    | [] => true
    | (it, changes) :: later =>
        let new := override old changes in
        change_ok it changes (old ++ base) (new ++ base) &&& rounds_ok new later
    end.

  Definition after_rounds (rounds : list (round * program)) := fold_left override (map snd rounds).

  Lemma rounds_sound f rounds : forall old, rounds_ok old rounds = true ->
    equivalent commute (run types (old ++ base) f) (run types (after_rounds rounds old ++ base) f).
  Proof.
    induction rounds as [| [it changes] later IH]; intros old; [auto using equivalent_refl |].
    intros [ok rest%IH]%both. refine (equivalent_trans _ _ _ _ (change_sound _ _ _ _ _ ok _) rest).
    intros g L. now rewrite !lookup_app, override_keeps.
  Qed.

  (** [f] only passes its arguments on to [g]. *)
  Definition is_alias (P : program) (f g : name) : bool :=
    match lookup f P, lookup g P with
    | Some (fn ps (Call h ts) as d), Some d' =>
        (h =? g) &&& all2 String.eqb (map snd ps) (map snd (parameters d')) &&&
        all2 equal (map (eval (scope_of d (unknowns (map snd ps)))) ts) (unknowns (map snd ps))
    | _, _ => false
    end.

  Lemma alias_sound P f g : is_alias P f g = true -> equivalent commute (run types P f) (run types P g).
  Proof.
    unfold is_alias. destruct (lookup f P) as [[ps [| h ts | | | | | |]] |] eqn:L, (lookup g P) as [d' |] eqn:L'; try easy.
    intros [[->%String.eqb_eq same%names_equal]%both passed%equal_lists]%both m _ matches vs.
    assert (args : Forall2 (fits types) (map snd ps) vs -> map (eval (combine (map fst ps) vs)) ts = vs).
    { intros F. apply (f_equal (map (fill (push vs Atom)))) in passed. unfold scope_of in passed.
      now rewrite <- evals_fill, combine_fill, (push_new _ F) in passed. }
    split; intros events o _ (d & E & typed & ran); exists events; split; auto.
    - rewrite L in E. invert E. invert ran. unfold scope_of in *. cbn [parameters] in *.
      rewrite args in * by auto. eexists; eauto.
    - replace d with d' in * by congruence. pose proof typed as F. unfold takes in F. rewrite <- same in F.
      eexists. repeat split; eauto. eapply runs_call; eauto; unfold scope_of at 1 2 || unfold scope_of; cbn [parameters]; now rewrite args.
  Qed.

  (** In [aliases], some functions are given other bodies. Their own are shown to improve on those. *)
  Lemma aliases_sound it aliases f : change_ok it aliases (aliases ++ base) base = true ->
    equivalent commute (run types (aliases ++ base) f) (run types base f).
  Proof. intros ok. apply (change_sound _ _ _ _ _ ok). intros ? L. now rewrite lookup_app, L. Qed.
End Derivation.

(** Each round gives some functions their own bodies back. Until the first, [g] is a name for [f]. *)
Section Equality.
  Variables (types : declarations) (shapes : grammar) (commute : bool) (base : program).
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.

  Definition aliased : list (round * program) -> program := fold_right (fun it P => snd it ++ P) base.

  Fixpoint restored (rounds : list (round * program)) : bool :=
    match rounds with
    | [] => true
    | (it, aliases) :: later =>
        change_ok types shapes commute it aliases (aliases ++ aliased later) (aliased later) &&& restored later
    end.

  Definition equality_ok rounds (f g : name) : bool := is_alias (aliased rounds) g f &&& restored rounds.

  Lemma equality_sound rounds f g : equality_ok rounds f g = true ->
    equivalent commute (run types base f) (run types base g).
  Proof.
    intros [same%(alias_sound types commute) ok]%both.
    assert (changed : forall f, equivalent commute (run types (aliased rounds) f) (run types base f)).
    { clear same. intros h. induction rounds as [| [it aliases] later IH]; [apply equivalent_refl |].
      apply both in ok as [first%(aliases_sound _ _ _ _ grammar_is_ok _ _ h) rest%IH].
      exact (equivalent_trans _ _ _ _ first rest). }
    eapply equivalent_trans; [| apply changed]. apply equivalent_sym.
    eapply equivalent_trans; [exact same | apply changed].
  Qed.
End Equality.
