(** ** All solutions of a family's conditions, one parameter at a time *)

Fixpoint names_in (a : formula) : list name :=
  match a with
  | Is x y => [x; y]
  | Equation l r => l ++ r
  | Not a => names_in a
  | And a b | Or a b => names_in a ++ names_in b
  end.

Lemma holds_same S v v' a : (forall x, In x (names_in a) -> v x = v' x) -> holds S v a = holds S v' a.
Proof.
  induction a; cbn; intros same; rewrite ?IHa, ?IHa1, ?IHa2; auto with datatypes.
  - rewrite !same; auto.
  - rewrite !(map_ext_in v v'); auto with datatypes.
Qed.

Section Solutions.
  Variables (S : spelling) (conditions : list formula).

  Definition value_in (given : list (name * name)) x := match lookup x given with Some f => f | None => x end.

  Fixpoint solve (R : ranges) (partial : list (list (name * name))) : list (list (name * name)) :=
    let ready := filter (fun a => negb (some (among (map fst R)) (names_in a))) conditions in
    let partial := filter (fun given => all (holds S (value_in given)) ready) partial in
    match R with
    | [] => partial
    | (x, range) :: R => solve R (flat_map (fun given => map (fun f => given ++ [(x, f)]) range) partial)
    end.

  Lemma solve_complete R : forall c partial given, in_ranges R c -> In given partial ->
    forallb (holds S (value_in (given ++ combine (map fst R) c))) conditions = true ->
    In (given ++ combine (map fst R) c) (solve R partial).
  Proof.
    assert (kept : forall (R : ranges) c partial given, In given partial ->
      forallb (holds S (value_in (given ++ combine (map fst R) c))) conditions = true ->
      In given (filter (fun given => all (holds S (value_in given))
        (filter (fun a => negb (some (among (map fst R)) (names_in a))) conditions)) partial)).
    { clear R. intros R c partial given there met. apply filter_In. split; auto. apply forallb_forall.
      intros a [listed ready%negb_true_iff]%filter_In. rewrite <- (all_in _ _ met _ listed).
      apply holds_same. intros x used. unfold value_in. rewrite lookup_app.
      destruct (lookup x given); auto. destruct (lookup x (combine (map fst R) c)) eqn:L; auto.
      apply lookup_in, in_combine_l in L.
      apply not_true_iff_false in ready. destruct ready.
      do 2 (apply existsb_exists; exists x; split; auto). apply String.eqb_refl. }
    induction R as [| [x range] R IH]; intros c partial given F there met; apply (kept _ _ _ _ there) in met as ?; invert F.
    - now rewrite app_nil_r.
    - cbn [map combine fst solve] in *. change (given ++ ?a :: ?l) with (given ++ [a] ++ l) in *.
      rewrite app_assoc in *. apply IH; auto. apply in_flat_map. eexists. split; [eassumption |].
      apply in_map_iff. eauto.
  Qed.

  Definition covers (R : ranges) (listed : list choice) : bool :=
    all (fun given => some (all2 String.eqb (map snd given)) listed) (solve R [[]]).

  Lemma covers_sound R listed : covers R listed = true -> forall c, in_ranges R c ->
    forallb (holds S (chosen R c)) conditions = true -> In c listed.
  Proof.
    intros ok c F met. apply (solve_complete R c [[]] [] F (or_introl eq_refl)) in met.
    apply (all_in _ _ ok), some_in in met as (? & there & <-%names_equal).
    enough (same : map snd (combine (map fst R) c) = c) by now rewrite <- same.
    clear - F. revert c F. induction R; intros c F; invert F; cbn; f_equal; auto.
  Qed.

  Definition solves (R : ranges) (c : choice) : bool :=
    all2 (fun f range => among range f) c (map snd R) &&& forallb (holds S (chosen R c)) conditions.

  Lemma solves_sound R c : solves R c = true ->
    in_ranges R c /\ forallb (holds S (chosen R c)) conditions = true.
  Proof.
    intros [ranged met]%both. split; auto. clear met. unfold in_ranges. revert ranged. generalize (map snd R).
    induction c; intros [|]; cbn; try easy. intros [(? & ? & ->%String.eqb_eq)%some_in ?]%both. auto.
  Qed.
End Solutions.

Lemma each_sound {A B} (ok : A -> B -> bool) (Q : A -> Prop) : (forall a b, ok a b = true -> Q a) ->
  forall l hints, all2 ok l hints = true -> forall a, In a l -> Q a.
Proof. intros sound. induction l; intros [|]; cbn; try easy. intros []%both ? [<- |]; eauto. Qed.

(** ** The instances of a family *)

Fixpoint sequence (fs : list name) (ts : list term) : code :=
  match fs with
  | [] => Return (hd (Use "") ts)
  | [f] => Call f ts
  | f :: fs => "@" <- Call f ts;; sequence fs (Use "@" :: tl ts)
  end.

(** Calls [fs] in turn, less the [identities]; or calls [f], if they are its [stages]. *)
Definition folding (identities stages : list name) (f : name) (fs : list name) : list term -> code :=
  let fs := filter (fun g => negb (among identities g)) fs in
  if all2 String.eqb fs stages then Call f else sequence fs.

(** How one instance is proved: it is fused, and then its two sides are found to be the same. *)
Record plan := Plan { fusion : list (round * program); identification : list (round * program) }.

Section Instances.
  Variables (types : declarations) (shapes : grammar) (family : choice -> program) (f g : name).
  Hypothesis grammar_is_ok : grammar_ok types shapes = true.

  Definition instance_ok (commute : bool) (c : choice) (how : choice -> plan) : bool :=
    let base := family c in
    let it := how c in
    rounds_ok types shapes commute base [] (fusion it) &&&
    equality_ok types shapes commute (after_rounds (fusion it) [] ++ base)
      (identification it) f g.

  Lemma instances_sound commute instances plans : all2 (instance_ok commute) instances plans = true ->
    forall c, In c instances -> equivalent commute (run types (family c) f) (run types (family c) g).
  Proof.
    apply each_sound. intros c how [fused same%(equality_sound _ _ _ _ grammar_is_ok)]%both.
    pose proof (fun f => rounds_sound _ _ _ _ grammar_is_ok f _ _ fused) as kept.
    eapply equivalent_trans; [apply kept |]. eapply equivalent_trans; [exact same | apply equivalent_sym, kept].
  Qed.
End Instances.

Lemma by_cases (A B : choice -> behaviour) exact commuting undecided :
  (forall c, In c exact -> one_step (A c) (B c)) -> (forall c, In c commuting -> modulo_commuting (A c) (B c)) ->
  forall c, In c (exact ++ commuting ++ undecided) -> ~ In c undecided ->
  modulo_commuting (A c) (B c) /\ (~ In c commuting -> one_step (A c) (B c)).
Proof. intros ? ? c [| [|]%in_app_or]%in_app_or; intuition auto using weaken. Qed.

Lemma absent (c : choice) l : (if in_dec (list_eq_dec string_dec) c l then false else true) = true -> ~ In c l.
Proof. now destruct (in_dec _ _ _). Qed.
