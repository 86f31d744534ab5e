(** ** Running code on unknowns *)

(** Code, its scope, and the bindings that wait for its result. *)
Definition frame : Type := name * code * scope.
Definition state : Type := code * scope * list frame.

Definition give (v : value) (K : list frame) : state := (Return "", [("", v)], K).
Definition fill_frames r : list frame -> list frame := map (fun '(x, e, s) => (x, e, fill_scope r s)).
Definition fill_state r : state -> state := fun '(e, s, K) => (e, fill_scope r s, fill_frames r K).

Section Follows.
  Context {z r r' : filling} (same : follows z r r').

  Lemma follows_scope s : fill_scope r' (fill_scope z s) = fill_scope r s.
  Proof. unfold fill_scope. rewrite map_map. apply map_ext. intros. cbn. now rewrite same. Qed.

  Lemma follows_frames K : fill_frames r' (fill_frames z K) = fill_frames r K.
  Proof. unfold fill_frames. rewrite map_map. apply map_ext. intros [[]]. now rewrite follows_scope. Qed.

  Lemma follows_state c : fill_state r' (fill_state z c) = fill_state r c.
  Proof. destruct c as [[]]. cbn. now rewrite follows_scope, follows_frames. Qed.
End Follows.

(** What is known on one path: the shape of each unknown, and how tests came out. *)
Record world := { known : list shape; tested : list (name * value * bool) }.

Definition shape_at (w : world) (i : nat) : shape := nth i (known w) Any.

Definition grow (ss : list shape) (z : filling) (w : world) : world :=
  {| known := ss ++ known w; tested := map (fun '(p, v, b) => (p, fill z v, b)) (tested w) |}.

Inductive question := Which (i : nat) | Whether (pattern : name) (v : value).

Inductive move :=
| Next (c : state)
| Ask (q : question) (c : state)
| Final (v : value)
| Calls (f : name) (vs : list value) (K : list frame)
| Does (op : name) (vs : list value) (t : name) (K : list frame)
| Dead
| Picks (K : list frame).

Fixpoint calls_to (f : name) (e : code) : bool :=
  match e with
  | Call g _ => f =? g
  | Let _ a b | Case _ _ _ a b | Test _ _ a b => calls_to f a ||| calls_to f b
  | _ => false
  end.

Section Steps.
  Variables (types : declarations) (shapes : grammar) (P : program).
  (** Functions that only abbreviate their bodies. They are always unfolded, and cost nothing. *)
  Variable macros : list name.

  Fixpoint within (w : world) (v : value) (s : shape) : bool :=
    match v with
    | Atom i => subset types shapes (shape_at w i) s
    | Con c vs => allows types shapes s c (all2 (within w) vs)
    end.

  Definition inputs (d : function) : list shape := map Data (map snd (parameters d)).

  Definition enter (w : world) (f : name) (vs : list value) (K : list frame) : option state :=
    match lookup f P with
    | Some d => if all2 (within w) vs (inputs d) then Some (body d, scope_of d vs, K) else None
    | None => None
    end.

  Fixpoint leads_to (fuel : nat) (f g : name) : bool :=
    match fuel, lookup g P with
    | S fuel, Some d =>
        existsb (fun h => calls_to h (body d) &&& ((h =? f) ||| negb (h =? g) &&& leads_to fuel f h)) macros
    | _, _ => false
    end.

  (** A macro that leads to itself waits until the constructor of its first argument is known. *)
  Definition waits (f : name) (vs : list value) : bool :=
    match vs with Atom _ :: _ => leads_to 6 f f | _ => false end.

  Definition calling w f vs K : move :=
    match (if among macros f then if waits f vs then None else enter w f vs K else None) with Some c => Next c | None => Calls f vs K end.

  Definition step (w : world) (c : state) : move :=
    let '(e, s, K) := c in
    match e with
    | Return t => match K with [] => Final (eval s t) | (x, b, s') :: K => Next (b, (x, eval s t) :: s', K) end
    | Call f ts => calling w f (map (eval s) ts) K
    | Do op ts t => Does op (map (eval s) ts) t K
    | Let x a b => Next (a, s, (x, b, s) :: K)
    | Case t k xs yes no =>
        match eval s t with
        | Con d vs => Next (if k =? d then (yes, combine xs vs ++ s, K) else (no, s, K))
        | Atom i => Ask (Which i) c
        end
    | Test t p yes no =>
        match find (fun '(q, v, _) => (p =? q) &&& equal (eval s t) v) (tested w) with
        | Some (_, _, b) => Next (if b then yes else no, s, K)
        | None => Ask (Whether p (eval s t)) c
        end
    | Never => Dead
    | Fresh => Picks K
    end.

  (** Goes on with [k] in each world that answers the question. *)
  Definition ask (w : world) (q : question) (k : filling -> world -> bool) : bool :=
    match q with
    | Which i =>
        match productions types shapes (shape_at w i) with
        | Some cases => all (fun '(c, ss) =>
            let z j := if Nat.eqb j i then Con c (unknowns ss) else Atom (List.length ss + j) in
            k z (grow ss z w)) cases
        | None => false
        end
    | Whether p v => all (fun b => k Atom {| known := known w; tested := (p, v, b) :: tested w |}) [true; false]
    end.

  Definition fresh (w : world) (s : shape) (k : filling -> world -> value -> bool) : bool :=
    let z j := Atom (S j) in k z (grow [s] z w) (Atom 0).

  Variables (matches : name -> value -> bool) (free : tariff).
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.
  Notation has := (has types shapes).
  Notation costs := (costs types matches P free).
  Notation calls := (calls types matches P free).

  Definition models (r : filling) (w : world) : Prop :=
    (forall i, has (shape_at w i) (r i)) /\
    forall p v b, In (p, v, b) (tested w) -> matches p (fill r v) = b.

  Fixpoint waiting (K : list frame) : value -> priced :=
    match K with [] => gives | (x, e, s) :: K => fun v => andthen (costs ((x, v) :: s) e) (waiting K) end.

  Definition meaning : state -> priced := fun '(e, s, K) => andthen (costs s e) (waiting K).

  Definition effect (r : filling) (m : move) : priced :=
    match m with
    | Next c | Ask _ c => meaning (fill_state r c)
    | Final v => gives (fill r v)
    | Calls f vs K => andthen (calls f (map (fill r) vs)) (waiting (fill_frames r K))
    | Does op vs t K => andthen (does types op (map (fill r) vs) t) (waiting (fill_frames r K))
    | Dead => fun _ _ _ => False
    | Picks K => andthen picks (waiting (fill_frames r K))
    end.

  Lemma within_sound r w v : models r w -> forall s, within w v s = true -> has s (fill r v).
  Proof.
    intros [held _]. induction v as [c vs IH |] using by_fields; cbn; intros s ok.
    - apply (allows_sound _ _ _ _ _ _ ok). clear ok.
      induction IH; intros [|]; cbn; intros; try easy. apart. auto.
    - eapply subset_sound; eauto.
  Qed.

  Lemma all_within {r w} vs : models r w ->
    forall ss, all2 (within w) vs ss = true -> Forall2 has ss (map (fill r) vs).
  Proof. intros M. induction vs; intros [|]; cbn; intros; try easy. apart. eauto using within_sound. Qed.

  Lemma models_grow r w z ss vs : models r w -> Forall2 has ss vs -> follows z r (push vs r) ->
    models (push vs r) (grow ss z w).
  Proof.
    intros [held passed] F same. split.
    - unfold shape_at. cbn. clear same. induction F; [apply held | intros [|]; cbn; auto].
    - intros p v b ([[]] & [= <- <- <-] & ?)%in_map_iff. rewrite same. auto.
  Qed.

  Definition entry (ss : list shape) : world := {| known := ss; tested := [] |}.

  Lemma models_entry ss vs : Forall2 has ss vs -> models (push vs Atom) (entry ss).
  Proof.
    intros F. split; [| easy]. unfold shape_at. cbn.
    induction F; intros [|]; cbn; auto; now constructor.
  Qed.

  Lemma ask_sound {r w q k} : models r w -> ask w q k = true ->
    exists z w' r', k z w' = true /\ models r' w' /\ follows z r r'.
  Proof.
    intros M. destruct q as [i | p v]; unfold ask.
    - pose proof (proj1 M i) as held. inversion held as [s v E | s cases c ss vs E L F same V]; rewrite E; [easy |].
      intros ok. apply (all_in _ _ ok) in L. cbv beta iota zeta in L.
      match type of L with k ?z _ = _ => assert (follows z r (push vs r)) end.
      { apply follows_atoms. intros j. destruct (Nat.eqb_spec j i) as [-> |]; cbn.
        - now rewrite (push_new _ F).
        - apply (push_old _ _ F). }
      eauto 7 using models_grow.
    - intros ok. apply all_in with (a := matches p (fill r v)) in ok; [| destruct (matches _ _); cbn; auto].
      eexists _, _, r. split; [exact ok |]. split; [| now apply follows_atoms].
      split; [apply M |]. intros ? ? ? [[= <- <- <-] |]; [| apply M]; auto.
  Qed.

  (** [k] has gone on in a world where some unknown stands for [v]. *)
  Definition continues (k : filling -> world -> value -> bool) (r : filling) (v : value) : Prop :=
    exists z w u r', k z w u = true /\ models r' w /\ follows z r r' /\ fill r' u = v.

  Lemma fresh_sound {r w s k v} : models r w -> has s v -> fresh w s k = true -> continues k r v.
  Proof.
    intros M held ok. assert (follows (fun j => Atom (S j)) r (push [v] r)) by now apply follows_atoms.
    eexists _, _, _, (push [v] r). split; [exact ok |]. auto using models_grow.
  Qed.

  Lemma picked_sound {r w k} v : models r w -> fresh w Any k = true -> continues k r v.
  Proof. intros M. apply (fresh_sound M). now constructor. Qed.

  Lemma give_sound r v K :
    alike (meaning (fill_state r (give v K))) (waiting (fill_frames r K) (fill r v)).
  Proof.
    eapply alike_trans; [| apply then_left]. apply alike_then; [apply costs_unfold | auto using alike_refl].
  Qed.

  Lemma enter_sound {r w f vs K c} : models r w -> enter w f vs K = Some c -> exists B,
    meaning (fill_state r c) = andthen B (waiting (fill_frames r K)) /\
    forall n events o, calls f (map (fill r) vs) n events o <->
      exists k m, n = k + m /\ charge free f (map (fill r) vs) k /\ B m events o.
  Proof.
    unfold enter. intros M. destruct (lookup f P) as [d |] eqn:L; [| easy].
    destruct (all2 _ _ _) eqn:typed; [intros [= <-] | easy].
    apply (all_within _ M), have_data in typed. eexists. split; [reflexivity |].
    unfold scope_of. rewrite combine_fill. split.
    - intros [d']. replace d' with d in * by congruence. eauto.
    - intros (? & ? & -> & ? & ?). econstructor; eauto.
  Qed.

  Lemma enter_covered {r w f vs K c} : models r w -> enter w f vs K = Some c ->
    covered (effect r (Calls f vs K)) (meaning (fill_state r c)).
  Proof.
    intros M (B & -> & same)%(enter_sound M). apply covered_then; [| intros; apply alike_refl].
    intros ? ? ? (k & m & -> & _ & ?)%same. exists m. split; [lia | auto].
  Qed.

  Lemma enter_improves m {r w f vs K c} : models r w -> enter w f vs K = Some c ->
    improves m (effect r (Calls f vs K)) (meaning (fill_state r c)).
  Proof.
    intros M E. apply improves_covered; [now apply (enter_covered M) |].
    apply (enter_sound M) in E as (B & -> & same).
    intros ? ? ? [n | n]; eexists; [eapply then_returns | apply then_stops]; try eassumption.
    all: apply same; exists (S (extra free f)), n; repeat split; auto; now left.
  Qed.

  (** What the left side pays to enter a function, the right side may spend. *)
  Lemma enter_earns m credit {r w f vs K c B} : models r w -> enter w f vs K = Some c -> ~ free f (map (fill r) vs) ->
    improves_by m (S (extra free f) + credit) (meaning (fill_state r c)) B ->
    improves_by m credit (effect r (Calls f vs K)) B.
  Proof.
    intros M E paid rest. split; [| apply (by_before _ _ _ _ _ (enter_improves m M E) rest)].
    apply (enter_sound M) in E as (A & E & same). rewrite E in rest. intros n events o kind ran.
    assert (inner : exists k, n = S (extra free f) + k /\ andthen A (waiting (fill_frames r K)) k events o).
    { destruct ran as [? ? ? j ? ? first | ? ? ? ? first]; apply same in first as (? & k & -> & [-> | []] & ?); try easy.
      - exists (k + j). split; [lia | econstructor; eauto].
      - exists k. split; [lia | now constructor]. }
    destruct inner as (k & -> & inner). apply rest in inner as (j & others & ? & ?); auto.
    exists j, others. split; [lia | auto].
  Qed.

  Lemma enter_spends m credit {r w f vs K c A} : models r w -> enter w f vs K = Some c ->
    improves_by m credit A (meaning (fill_state r c)) ->
    improves_by m (S (extra free f) + credit) A (effect r (Calls f vs K)).
  Proof.
    intros M E rest. split; [| eapply simulated_trans; [apply (enter_improves m M E) | apply rest | easy]].
    apply (enter_sound M) in E as (B & E & same). rewrite E in rest. intros n events o kind ran.
    apply rest in ran as (k & others & ? & ? & ran); auto. exists (S (extra free f) + k), others.
    split; [lia | split; auto]. destruct ran; [rewrite Nat.add_assoc; econstructor | constructor]; eauto.
    all: apply same; do 2 eexists; repeat split; eauto; now left.
  Qed.

  Definition macros_are_free : Prop := forall f vs, among macros f = true -> free f vs.

  (** [covered], and the other way round too if macros are free. *)
  Definition unfolds (A B : priced) : Prop := covered A B /\ (macros_are_free -> covered B A).

  Lemma macro_sound {r w f vs K c} : models r w -> among macros f = true -> enter w f vs K = Some c ->
    unfolds (effect r (Calls f vs K)) (meaning (fill_state r c)).
  Proof.
    intros M macro E. split; [now apply (enter_covered M) |]. intros cheap. cbn [effect].
    apply (enter_sound M) in E as (B & -> & same). apply covered_then; [| intros; apply alike_refl].
    intros n ? ? ?. exists n. split; auto. apply same. exists 0, n. repeat split; auto. right. auto.
  Qed.

  Lemma calling_sound {r w} f vs K : models r w ->
    unfolds (effect r (Calls f vs K)) (effect r (calling w f vs K)).
  Proof.
    intros M. unfold calling. destruct (among macros f) eqn:macro; [destruct (waits f vs); [| destruct (enter _ _ _ _) eqn:E] |].
    1, 3, 4: split; intros; apply alike_refl.
    exact (macro_sound M macro E).
  Qed.

  Lemma step_sound {r w} c : models r w -> unfolds (meaning (fill_state r c)) (effect r (step w c)).
  Proof.
    intros M. destruct c as [[e s] K].
    assert (after : forall A B C, alike A B -> unfolds B C -> unfolds A C).
    { intros ? ? ? [] []. split; eauto using covered_trans. }
    assert (exactly : forall A B, alike A B -> unfolds A B) by now intros ? ? [].
    pose proof (alike_then _ _ _ _ (costs_unfold types matches P free (fill_scope r s) e)
      (fun v => alike_refl (waiting (fill_frames r K) v))) as first.
    destruct e; rewrite ?eval_fill, ?evals_fill in first; cbn [step].
    - apply (after _ _ _ first), exactly. destruct K as [| [[]]]; apply then_left.
    - now apply (after _ _ _ first), calling_sound.
    - now apply exactly.
    - apply (after _ _ _ first), exactly, then_then.
    - destruct (eval s subject); apply exactly; [| apply alike_refl]. cbn in first.
      destruct (_ =? _); [| exact first]. rewrite <- combine_fill in first.
      unfold fill_scope in first. rewrite <- map_app in first. exact first.
    - destruct (find _ _) as [[[q v] b] |] eqn:found; apply exactly; [| apply alike_refl].
      apply find_some in found as [there [->%String.eqb_eq <-%equal_sound]%both].
      now rewrite (proj2 M _ _ _ there) in first.
    - apply (after _ _ _ first), exactly, alike_iff. split; [intros [] |]; easy.
    - now apply exactly.
  Qed.

  Lemma step_alike {r w} c : macros_are_free -> models r w ->
    alike (meaning (fill_state r c)) (effect r (step w c)).
  Proof. intros cheap M. destruct (step_sound c M). split; auto. Qed.

  Lemma start_sound r e s : alike (meaning (fill_state r (e, s, []))) (costs (fill_scope r s) e).
  Proof. apply then_right. Qed.

  (** The body of [d], on unknowns for the shapes [ss]. *)
  Definition start (d : function) (ss : list shape) : state := (body d, scope_of d (unknowns ss), []).

  Lemma start_body d {ss vs} : Forall2 has ss vs ->
    alike (meaning (fill_state (push vs Atom) (start d ss))) (costs (scope_of d vs) (body d)).
  Proof.
    intros F. eapply alike_trans; [apply start_sound |]. unfold scope_of.
    rewrite combine_fill, (push_new _ F). apply alike_refl.
  Qed.
End Steps.
