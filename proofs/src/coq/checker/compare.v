(** ** Comparing two versions of a body, path by path *)

(** Marks two bindings that change places in the next version. *)
Definition swap (e : code) : code := "" <- Return "";; e.

Definition marked (c : state) : option (state * state * state) :=
  match c with
  | (Let "" (Return t) (Let x a (Let y b rest)), s, K) =>
      let s := ("", eval s t) :: s in
      if (x =? y) || mentions x b || mentions y a then None
      else Some ((a, s, []), (b, s, []), (Let y b (Let x a rest), s, K))
  | _ => None
  end.

Section Compare.
  Variables (types : declarations) (shapes : grammar) (P : program) (macros : list name).
  Variables (R : list result) (Silent Free : list silence) (m : sense).
  (** Whether a silent call that the right side lacks may be dropped, rather than unfolded. *)
  Variable skips : bool.
  (** What it costs to enter some functions. The right side may unfold those, at that price. *)
  Variable weights : list (name * nat).
  Notation step_in := (step types shapes P macros).
  Notation ask := (ask types shapes).
  Notation after := (after types shapes R).
  Notation enter := (enter types shapes P).

  Definition identity (S : list silence) w f vs : option value :=
    if is_silent types shapes S w f vs then
      match best types shapes R w f vs with Argument i => Some (argument i vs) | Within _ => None end
    else None.

  (** Takes the steps that neither side can observe. *)
  Fixpoint settle (fuel : nat) (heeds_marks : bool) w (c : state) : state :=
    match fuel with 0 => c | S fuel =>
      match (if heeds_marks then marked c else None) with Some _ => c | None =>
        match step_in w c with
        | Next c => settle fuel heeds_marks w c
        | Calls f vs K =>
            match identity Free w f vs with Some v => settle fuel heeds_marks w (give v K) | None => c end
        | _ => c
        end
      end
    end.

  Definition is_quiet (S : list silence) w (c : state) : bool :=
    ends types shapes P macros depth R (fun w _ => is_silent types shapes S w) w (Atom 0) c.

  Definition may_swap w a b : bool :=
    match m with
    | Commuting => true
    | Returning => is_quiet Silent w b ||| is_quiet Silent w a
    | Stopping => is_quiet Free w b ||| is_quiet Silent w a
    end.

  Definition same_call f vs (right : move) : option (list frame) :=
    match right with Calls g us L => if (f =? g) &&& all2 equal vs us then Some L else None | _ => None end.

  Definition question_of (it : move) : option question := match it with Ask q _ => Some q | _ => None end.

  Definition surcharge (f : name) : nat := match lookup f weights with Some n => pred n | None => 0 end.

  Definition may_be_free (f : name) : bool := among macros f ||| some (fun it => f =? quiet it) Free.

  Definition is_unused (K : list frame) : bool := match K with (x, e, _) :: _ => negb (mentions x e) | [] => false end.

  Definition moves (goes : nat -> world -> state -> state -> bool) credit w (l r : state) : bool :=
    let next := goes credit in
    let resume K L z w v := next w (give v (fill_frames z K)) (give v (fill_frames z L)) in
    let right := step_in w r in
    match step_in w l with
    | Final u => match right with Final v => equal u v | _ => false end
    | Dead => match right with Dead => true | _ => false end
    | Does op vs t K =>
        match right with
        | Does op' us t' L => (op =? op') &&& (t =? t') &&& all2 equal vs us &&& fresh w (Data t) (resume K L)
        | _ => false
        end
    | Calls f vs K =>
        match same_call f vs right with Some L => after w f vs (resume K L) | None =>
          match (if skips then identity Silent w f vs else None) with Some v => next w (give v K) r | None => false end
          ||| (if skips &&& is_unused K &&& is_silent types shapes Silent w f vs
               then after w f vs (fun z w v => next w (give v (fill_frames z K)) (fill_state z r)) else false)
          ||| match enter w f vs K with
              | Some l => goes (if may_be_free f then credit else S (surcharge f) + credit) w l r
              | None => false
              end
        end
    | Next _ | Ask _ _ => false
    | Picks K => match right with Picks L => fresh w Any (resume K L) | _ => false end
    end.

  Definition unused : value := Con "(unused)" [].

  (** Whether [unused] reaches no call, operation or result. This only guides the comparison. *)
  Fixpoint ignores (fuel : nat) w (c : state) : bool :=
    match fuel with 0 => false | S fuel =>
      let resume K z w v := ignores fuel w (give v (fill_frames z K)) in
      let lack vs := negb (inside unused (Con "" vs)) in
      match step_in w (settle depth false w c) with
      | Ask q c => ask w q (fun z w => ignores fuel w (fill_state z c))
      | Final v => lack [v]
      | Calls f vs K => lack vs &&& after w f vs (resume K)
      | Does _ vs t K => lack vs &&& fresh w (Data t) (resume K)
      | Picks K => fresh w Any (resume K)
      | Dead => true
      | Next _ => false
      end
    end.

  (** The frames that wait for an address which needs no counterpart. One side may have unfolded a
      free call that the other leaves out, and with it the picking of an address that is never used. *)
  Definition lone_pick w (c : state) (is_alone : bool) : option (list frame) :=
    match step_in w c with
    | Picks K =>
        if (0 <? List.length Free)%nat &&& (is_alone ||| ignores depth w (give unused K)) then Some K else None
    | _ => None
    end.

  Definition advance (goes : nat -> world -> state -> state -> bool) credit w (l r : state) : bool :=
    let next := goes credit in
    match lone_pick w r false, lone_pick w l match step_in w r with Picks _ => false | _ => true end with
    | Some L, _ => fresh w Any (fun z w v => next w (fill_state z l) (give v (fill_frames z L)))
    | None, Some K => fresh w Any (fun z w v => next w (give v (fill_frames z K)) (fill_state z r))
    | None, None => moves goes credit w l r
    end.

  Fixpoint starts_with (f : name) (e : code) : bool :=
    match e with Let _ (Call g _) _ => f =? g | Let _ (Return _ | Fresh) e => starts_with f e | _ => false end.

  (** A macro that waits on the right is unfolded if it starts with the call that the left makes. *)
  Definition catch_up w (l r : state) : state :=
    match step_in w l, step_in w r with
    | Calls f _ _, Calls g us L =>
        match (if among macros g then enter w g us L else None) with
        | Some c => if starts_with f (fst (fst c)) then c else r
        | None => r
        end
    | _, _ => r
    end.

  Fixpoint asks_first (fuel : nat) w (c : state) : bool :=
    match fuel, step types shapes P [] w c with
    | S fuel, Next c => asks_first fuel w c
    | _, Ask _ _ => true
    | _, _ => false
    end.

  Definition is_ready w f vs : bool :=
    among (map fst weights) f &&& match enter w f vs [] with Some c => negb (asks_first depth w c) | None => false end.

  (** Whether the right side should unfold its call of [g], rather than wait for the left. *)
  Definition goes_first w (l : state) g us : bool :=
    is_ready w g us &&& match step_in w l with Calls f vs _ => negb (is_ready w f vs) | _ => true end.

  Definition spend credit w (l r : state) : option (nat * state) :=
    match step_in w r with
    | Calls g us L =>
        if goes_first w l g us &&& (S (surcharge g) <=? credit)%nat
        then option_map (pair (credit - S (surcharge g))) (enter w g us L) else None
    | _ => None
    end.

  (** The right side may cost [credit] more than the left. *)
  Fixpoint compare (fuel credit : nat) w (l r : state) : bool :=
    match fuel with 0 => false | S fuel =>
      let l := settle depth true w l in
      let r := settle depth false w (catch_up w l (settle depth false w r)) in
      match match question_of (step_in w r) with None => question_of (step_in w l) | q => q end with
      | Some q => ask w q (fun z w => compare fuel credit w (fill_state z l) (fill_state z r))
      | None =>
          match marked l, spend credit w l r with
          | Some (a, b, l), _ => may_swap w a b &&& compare fuel credit w l r
          | None, Some (rest, r) => compare fuel rest w l r
          | None, None => advance (compare fuel) credit w l r
          end
      end
    end.

  Fixpoint set_shape (i : nat) (s : shape) (l : list shape) : list shape :=
    match l, i with [], _ => [] | _ :: l, 0 => s :: l | t :: l, S i => t :: set_shape i s l end.

  Fixpoint assume (vs : list value) (ss : list shape) (w : world) : world :=
    match vs, ss with
    | Atom i :: vs, s :: ss => assume vs ss {| known := set_shape i s (known w); tested := tested w |}
    | _ :: vs, _ :: ss => assume vs ss w
    | _, _ => w
    end.

  (** The right side is strictly cheaper: it is what is left after a call that was paid for. That
      is the first call, or a later one if the first may be free. *)
  Fixpoint gains (fuel : nat) (first : bool) w (left : move) (r : state) : bool :=
    match fuel with 0 => false | S fuel =>
      match left with
      | Next l => gains fuel first w (step_in w l) r
      | Ask q l => ask w q (fun z w => gains fuel first w (Next (fill_state z l)) (fill_state z r))
      | Calls f vs K =>
          match enter w f vs K with
          | None => false
          | Some l =>
              if among macros f then gains fuel first w (Next l) r else
              compare depth (if may_be_free f then 0 else surcharge f) w l r &&&
              all (fun it => negb (f =? quiet it) ||| after (assume vs (input it) w) f vs
                (fun z w v => gains fuel false w (Next (give v (fill_frames z K))) (fill_state z r))) Free
          end
      | Final _ => match m with Stopping => negb first | _ => false end
      | _ => false
      end
    end.

  Definition free : tariff := Tariff (fun f vs =>
    among macros f = true \/ exists it, In it Free /\ quiet it = f /\ Forall2 (has types shapes) (input it) vs) surcharge.

  Variable matches : name -> value -> bool.
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.
  Hypothesis results_true : true_results types shapes P matches R.
  Hypothesis silent_true : true_silences types shapes P matches free false Silent.
  Hypothesis free_true : true_silences types shapes P matches free true Free.
  Notation models := (models types shapes matches).
  Notation calls := (calls types matches P free).
  Notation costs := (costs types matches P free).
  Notation does_at := (effect types P matches free).
  Notation waiting := (waiting types P matches free).
  Notation den r c := (meaning types P matches free (fill_state r c)).

  Lemma macros_free : macros_are_free macros free.
  Proof. now left. Qed.

  Lemma stepped {r w} c : models r w -> alike (den r c) (does_at r (step_in w c)).
  Proof. apply step_alike; auto using macros_free. Qed.

  Lemma identity_sound {cheap S r w f vs v} : true_silences types shapes P matches free cheap S ->
    models r w -> identity S w f vs = Some v ->
    silently_gives (cheap = true) (calls f (map (fill r) vs)) (fill r v).
  Proof.
    unfold identity. intros valid M. destruct (is_silent _ _ _ _ _ _) eqn:E; [| easy].
    intros found. split; [eapply is_silent_sound; eauto |]. intros n events u ran.
    pose proof (best_sound _ _ _ grammar_is_ok M (respected _ _ _ _ _ _ results_true ran)) as met.
    destruct (best _ _ _ _ _ _); invert found. now rewrite <- argument_fill.
  Qed.

  Lemma settle_sound {r w} marks fuel : models r w -> forall c, alike (den r c) (den r (settle fuel marks w c)).
  Proof.
    intros M. induction fuel as [| fuel IH]; intros c; cbn [settle]; [apply alike_refl |].
    destruct (if marks then _ else _); [apply alike_refl |]. pose proof (stepped c M) as first.
    destruct (step_in w c); try apply alike_refl; [eapply alike_trans; eauto |].
    destruct (identity _ _ _ _) eqn:E; [| apply alike_refl].
    apply (identity_sound free_true M), skip_silent with (K := waiting (fill_frames r K)) in E as [there back].
    apply (alike_trans _ _ _ first). eapply alike_trans; [| apply IH].
    eapply alike_trans; [| apply alike_sym, give_sound]. split; auto.
    intros n ? ? (k & ? & same)%back. rewrite same in * by auto. eauto.
  Qed.

  Lemma quiet_sound {cheap S r w e s} (goal : Prop) : true_silences types shapes P matches free cheap S ->
    models r w -> is_quiet S w (e, s, []) = true -> (goal -> cheap = true) ->
    silent goal (costs (fill_scope r s) e).
  Proof.
    intros valid M ok enough. eapply ends_sound with (cheap := cheap) in ok; eauto using macros_free.
    - eapply silent_alike in ok as [(n & v & ? & ?) only]; [| apply start_sound]. split; eauto 6.
    - intros. eapply is_silent_sound; eauto.
  Qed.

  Lemma two_bindings s x a y b rest : mentions x b = false ->
    alike (costs s (x <- a;; y <- b;; rest))
      (andthen (costs s a) (fun u => andthen (costs s b) (fun v => costs ((y, v) :: (x, u) :: s) rest))).
  Proof.
    intros unused. eapply alike_trans; [apply costs_unfold |]. apply alike_then; [apply alike_refl |].
    intros u. eapply alike_trans; [apply costs_unfold |]. apply alike_then; [| intros; apply alike_refl].
    apply alike_coincide. intros z ?. cbn. destruct (String.eqb_spec z x); congruence.
  Qed.

  Lemma swap_sound {r w l a b l'} : models r w -> marked l = Some (a, b, l') -> may_swap w a b = true ->
    improves m (den r l) (den r l').
  Proof.
    intros M. destruct l as [[[| | | [|] t code | | | |] s] K]; try discriminate.
    destruct t as [t | | | | | | |]; try discriminate. destruct code as [| | | x e code | | | |]; try discriminate.
    destruct code as [| | | y f rest | | | |]; try discriminate.
    cbn [marked]. destruct (_ || _) eqn:E; [easy |]. intros [= <- <- <-] allowed.
    apply orb_false_elim in E as [[differ%String.eqb_neq no_x]%orb_false_elim no_y].
    assert (flat : forall A B (C : value -> value -> priced) L,
      alike (andthen (andthen A (fun u => andthen B (C u))) L)
        (andthen A (fun u => andthen B (fun v => andthen (C u v) L)))).
    { intros. eapply alike_trans; [apply then_then |]. apply alike_then; auto using alike_refl, then_then. }
    eapply improves_trans. { apply improves_alike. do 2 (eapply alike_trans; [apply (stepped _ M) |]; cbn [step effect]). apply alike_refl. }
    set (s' := ("", eval s t) :: s) in *. cbn [fill_state meaning].
    eapply improves_between; [| | apply swapped].
    - eapply alike_trans; [| apply flat]. apply alike_then; [now apply two_bindings | intros; apply alike_refl].
    - eapply alike_trans; [| apply flat]. apply alike_then; [| intros; apply alike_refl].
      eapply alike_trans; [now apply two_bindings |].
      do 2 (apply alike_then; [apply alike_refl | intros]). apply alike_coincide. intros z _. cbn [lookup].
      destruct (String.eqb_spec z x), (String.eqb_spec z y); reflexivity || congruence.
    - unfold may_swap in allowed. destruct m; auto; right; apply either in allowed as [ok | ok].
      1, 3: right. 3, 4: left. all: refine (quiet_sound _ _ M ok _); eauto; easy.
  Qed.

  Lemma never_free f vs : may_be_free f = false -> ~ free f vs.
  Proof.
    unfold may_be_free. intros no [macro | (it & there & <- & _)]; [now rewrite macro in no |].
    destruct (among _ _); [easy |]. enough (some (fun own => quiet it =? quiet own) Free = true) by congruence.
    apply existsb_exists. eauto using String.eqb_refl.
  Qed.

  Definition sound (next : nat -> world -> state -> state -> bool) : Prop :=
    forall c w l r z, next c w l r = true -> models z w -> improves_by m c (den z l) (den z r).

  Lemma moves_sound next : sound next -> sound (moves next).
  Proof.
    intros IH c w l r z ok M. unfold moves in ok. cbv zeta in ok.
    assert (resume : forall K L v, continues types shapes matches
      (fun z w v => next c w (give v (fill_frames z K)) (give v (fill_frames z L))) z v ->
      improves_by m c (waiting (fill_frames z K) v) (waiting (fill_frames z L) v)).
    { intros K L ? (y & w' & u & z' & rest & M' & same & <-).
      eapply by_between; [apply alike_sym, (resumed _ _ _ _ _ _ same) .. | eauto]. }
    eapply by_before; [apply improves_alike, (stepped l M) |].
    pose proof (improves_alike m _ _ (alike_sym _ _ (stepped r M))) as back.
    destruct (step_in w l); try easy.
    3-5: destruct (step_in w r); try easy.
    - destruct (step_in w r); try easy. apply equal_sound in ok as ->. exact (by_after _ _ _ _ _ (by_refl _ _ _) back).
    - destruct (same_call _ _ _) eqn:same; [| apply either in ok as [[ok | ok]%either | ok]].
      + destruct (step_in w r); try easy. cbn in same. destruct ((_ =? _) &&& all2 _ _ _) eqn:E; invert same.
        apply both in E as [->%String.eqb_eq ->%equal_lists]. refine (by_after _ _ _ _ _ _ back).
        apply improves_then. intros ? ? ? ran. eapply resume, after_sound; eauto using respected.
      + destruct skips; [| easy]. destruct (identity _ _ _ _) eqn:skipped; [| easy].
        refine (by_before _ _ _ _ _ _ (IH _ _ _ _ _ ok M)).
        eapply improves_between; [apply alike_refl | apply give_sound |].
        eapply (identity_sound silent_true M), skip_silent in skipped as [there again].
        apply improves_covered; [exact there |]. intros ? ? ? (? & ? & _)%again. eauto.
      + apply both in ok as [[_ quiet]%both ok].
        eapply drop_silent; [eapply is_silent_sound; [| exact silent_true | ..]; eauto |]. intros n v ran.
        eapply after_sound in ok as (y & w' & u & z' & rest & M' & follows & <-); eauto using respected.
        rewrite <- (follows_state follows r).
        eapply by_between; [apply alike_sym, (resumed _ _ _ _ _ _ follows) | apply alike_refl | eauto].
      + destruct (enter _ _ _ _) eqn:E; [| easy]. apply (fun it => IH _ _ _ _ _ it M) in ok.
        destruct (may_be_free f) eqn:paid; [eauto using by_before, enter_improves |].
        eapply enter_earns; eauto using never_free.
    - apply both in ok as [[[->%String.eqb_eq ->%String.eqb_eq]%both ->%equal_lists]%both ok].
      refine (by_after _ _ _ _ _ _ back). apply improves_then. intros ? ? ? ran. invert ran.
      eapply resume, fresh_sound; eauto. now apply has_data.
    - exact (by_after _ _ _ _ _ (by_refl _ _ _) back).
    - refine (by_after _ _ _ _ _ _ back). apply improves_then. intros. eapply resume, picked_sound; eauto.
  Qed.

  Lemma lone_pick_sound {r w c K alone} : models r w -> lone_pick w c alone = Some K ->
    alike (den r c) (andthen picks (waiting (fill_frames r K))).
  Proof.
    unfold lone_pick. intros M. pose proof (stepped c M) as first. destruct (step_in w c); try easy.
    now destruct (if (0 <? _)%nat then _ else false); intros [= <-].
  Qed.

  Lemma advance_sound next : sound next -> sound (advance next).
  Proof.
    intros IH c w l r z ok M. unfold advance in ok.
    destruct (lone_pick w r _) as [K |] eqn:E; [| clear E; destruct (lone_pick w l _) as [K |] eqn:E].
    3: now apply (moves_sound _ IH c w).
    all: apply (lone_pick_sound M) in E.
    - assert (each : forall v, improves_by m c (den z l) (waiting (fill_frames z K) v)).
      { intros v. eapply (picked_sound _ _ _ v M) in ok as (y & w' & u & z' & rest & M' & same & <-).
        rewrite <- (follows_state same l).
        eapply by_between; [apply alike_refl | apply alike_sym, (resumed _ _ _ _ _ _ same) | eauto]. }
      apply (by_between _ _ _ _ _ _ (alike_refl _) E).
      split; [apply picks_anything, each | apply picks_anything; intros; apply each].
    - assert (each : forall v, improves_by m c (waiting (fill_frames z K) v) (den z r)).
      { intros v. eapply (picked_sound _ _ _ v M) in ok as (y & w' & u & z' & rest & M' & same & <-).
        rewrite <- (follows_state same r).
        eapply by_between; [apply alike_sym, (resumed _ _ _ _ _ _ same) | apply alike_refl | eauto]. }
      apply (by_between _ _ _ _ _ _ E (alike_refl _)).
      split; [apply picks_anything; intros; apply each | apply picks_anything, each].
  Qed.

  Lemma catch_up_sound {z w} l r : models z w -> alike (den z r) (den z (catch_up w l r)).
  Proof.
    intros M. unfold catch_up. pose proof (stepped r M) as first.
    destruct (step_in w l); try apply alike_refl. destruct (step_in w r) as [| | | g us L | | |]; try apply alike_refl.
    destruct (among macros g) eqn:macro; [| apply alike_refl]. destruct (enter w g us L) eqn:E; [| apply alike_refl].
    destruct (starts_with _ _); [| apply alike_refl]. apply (alike_trans _ _ _ first).
    destruct (macro_sound _ _ _ _ _ free grammar_is_ok M macro E). split; auto using macros_free.
  Qed.

  Lemma spend_sound {z w c l r rest r' A} : models z w -> spend c w l r = Some (rest, r') ->
    improves_by m rest A (den z r') -> improves_by m c A (den z r).
  Proof.
    intros M. unfold spend. pose proof (stepped r M) as first. destruct (step_in w r) as [| | | g us L | | |]; try easy.
    destruct (goes_first w l g us); [| easy]. destruct (Nat.leb_spec (S (surcharge g)) c); [| easy].
    destruct (enter w g us L) eqn:E; intros [= <- <-] later.
    apply (by_between _ _ _ _ _ _ (alike_refl _) first).
    replace c with (S (surcharge g) + (c - S (surcharge g))) by lia. now apply (enter_spends _ _ _ _ free grammar_is_ok _ _ M E).
  Qed.

  Lemma compare_sound fuel : sound (compare fuel).
  Proof.
    induction fuel as [| fuel IH]; [easy |]. intros c w l r z ok M. cbn [compare] in ok.
    apply (by_between _ _ _ _ _ _ (settle_sound true depth M l) (settle_sound false depth M r)).
    revert ok. generalize (settle depth true w l) (settle depth false w r). clear l r. intros l r ok.
    apply (by_between _ _ _ _ _ _ (alike_refl _)
      (alike_trans _ _ _ (catch_up_sound l r M) (settle_sound false depth M _))).
    revert ok. generalize (settle depth false w (catch_up w l r)). clear r. intros r.
    destruct (match question_of _ with None => _ | _ => _ end);
      [| destruct (marked l) as [[[]] |] eqn:E; [| destruct (spend c w l r) as [[] |] eqn:spent]].
    - intros (y & w' & z' & ok & M' & same)%(ask_sound _ _ _ M).
      rewrite <- (follows_state same l), <- (follows_state same r). eauto.
    - intros []%both. eauto using by_before, swap_sound.
    - intros ok. apply (spend_sound M spent). eauto.
    - intros ok. now apply (advance_sound _ IH c w).
  Qed.

  Lemma models_assume r vs : forall ss w, Forall2 (has types shapes) ss (map (fill r) vs) ->
    models r w -> models r (assume vs ss w).
  Proof.
    induction vs as [| v vs IH]; intros ss w F M; invert F; auto. destruct v as [| i]; cbn; apply IH; auto.
    split; [| apply M]. destruct M as [held _]. unfold shape_at in *. cbn in *. intros j.
    assert (cases : j = i /\ nth j (set_shape i x (known w)) Any = x \/
      nth j (set_shape i x (known w)) Any = nth j (known w) Any).
    { clear. revert i j. induction (known w) as [| ? ? IH]; intros [|] [|]; cbn; auto.
      destruct (IH n n0) as [[] |]; auto. }
    destruct cases as [[-> ->] | ->]; auto.
  Qed.

  Lemma gains_back fuel : forall w left r z, gains fuel true w left r = true ->
    models z w -> exists c, improves_by m c (does_at z left) (den z r).
  Proof.
    induction fuel as [| fuel IH]; [easy |]. intros w left r z ok M.
    cbn [gains] in *. destruct left; try easy.
    - destruct (IH _ _ _ _ ok M). eauto using by_before, improves_alike, stepped.
    - apply (ask_sound _ _ _ M) in ok as (y & w' & z' & ok & M' & same).
      cbn [effect]. rewrite <- (follows_state same c), <- (follows_state same r). exact (IH _ _ _ _ ok M').
    - now destruct m.
    - destruct (enter w f vs K) as [l |] eqn:E; [| easy].
      enough (exists c, improves_by m c (den z l) (den z r)) as [] by eauto using by_before, enter_improves.
      destruct (among macros f); [exact (IH _ _ _ _ ok M) |].
      apply both in ok as [paid _]. eexists. eapply compare_sound; eauto.
  Qed.

  Lemma gains_sound fuel : forall first w left r z, gains fuel first w left r = true -> models z w ->
    simulated m lt (does_at z left) (den z r).
  Proof.
    induction fuel as [| fuel IH]; [easy |]. intros start w left r z ok M n events o kind ran.
    cbn [gains] in ok. destruct left; try easy.
    - apply (stepped c M) in ran as (k & ? & ran). eapply IH in ran as (j & others & ? & ?); eauto.
      exists j, others. split; [lia | auto].
    - apply (ask_sound _ _ _ M) in ok as (y & w' & z' & ok & M' & same). cbn [effect] in ran.
      rewrite <- (follows_state same c) in ran. rewrite <- (follows_state same r).
      exact (IH _ _ _ _ _ ok M' _ _ _ kind ran).
    - destruct ran as (_ & _ & ->). now destruct m.
    - destruct (enter w f vs K) as [l |] eqn:E; [| easy]. destruct (among macros f) eqn:no_macro.
      { apply (enter_covered _ _ _ _ free grammar_is_ok M E) in ran as (k & ? & ran).
        destruct (IH _ _ _ _ _ ok M _ _ _ kind ran) as (j & others & ? & ?). exists j, others. split; [lia | auto]. }
      apply both in ok as [paid unpaid].
      apply (enter_sound _ _ _ _ free grammar_is_ok M) in E as (B & E & same).
      assert (cases : (exists k, surcharge f + k < n /\ den z l k events o) \/ free f (map (fill z) vs)).
      { rewrite E. destruct ran as [? ? ? j ? ? first | ? ? ? ? first];
          apply same in first as (? & k & -> & [-> | []] & ?); auto; left; cbn [extra free].
        - exists (k + j). split; [lia | econstructor; eauto].
        - exists k. split; [lia | now constructor]. }
      destruct cases as [(k & ? & inner) | [| (it & there & <- & F)]]; [| congruence |].
      + apply (compare_sound _ _ _ _ _ _ paid M) in inner as (j & others & ? & ?); auto.
        exists j, others. split; [destruct (may_be_free f); lia | auto].
      + destruct (free_true _ _ there F) as [_ only].
        destruct ran as [k ? v j events o first later | ? ? ? ? (_ & ? & [=])%only].
        destruct (only _ _ _ first) as [-> _].
        apply (all_in _ _ unpaid) in there. rewrite String.eqb_refl in there.
        destruct (after_sound _ _ _ grammar_is_ok (models_assume _ _ _ _ F M)
          (respected _ _ _ _ _ _ results_true first) there) as (y & w' & u & z' & rest & M' & follows & <-).
        destruct (proj2 (resumed _ _ _ _ u K follows) _ _ _ later) as (i & ? & last).
        destruct (IH _ _ _ _ _ rest M' _ _ _ kind last) as (h & others & ? & ?).
        rewrite (follows_state follows) in *. exists h, others. split; [lia | auto].
  Qed.
End Compare.
