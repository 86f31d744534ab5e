(** ** Values with unknowns: here [Atom i] stands for unknown number [i] *)

Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity).

Lemma both (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. destruct a; auto; discriminate. Qed.

Lemma either (a b : bool) : a ||| b = true -> a = true \/ b = true.
Proof. destruct a; auto. Qed.

Ltac invert H := inversion H; subst; clear H.
Ltac apart := repeat match goal with
  | H : exists _, _ |- _ => destruct H
  | H : _ /\ _ |- _ => destruct H
  | H : _ &&& _ = true |- _ => apply both in H
  | H : (_ =? _) = true |- _ => apply String.eqb_eq in H
  end.

(** Unlike the library's, these stop at the first answer. *)
Section Lists.
  Context {A B : Type} (p : A -> bool) (q : A -> B -> bool).
  Fixpoint all l := match l with [] => true | a :: l => p a &&& all l end.
  Fixpoint some l := match l with [] => false | a :: l => p a ||| some l end.
  Fixpoint all2 l m :=
    match l, m with [], [] => true | a :: l, b :: m => q a b &&& all2 l m | _, _ => false end.

  Lemma all_in l : all l = true -> forall a, In a l -> p a = true.
  Proof. apply forallb_forall. Qed.

  Lemma some_in l : some l = true -> exists a, In a l /\ p a = true.
  Proof. apply existsb_exists. Qed.
End Lists.

Lemma all2_equal {A} (q : A -> A -> bool) l :
  Forall (fun a => forall b, q a b = true -> a = b) l -> forall m, all2 q l m = true -> l = m.
Proof. induction 1; intros [|]; cbn; intros; try easy. apart. f_equal; auto. Qed.

Lemma names_equal l m : all2 String.eqb l m = true -> l = m.
Proof. apply all2_equal, Forall_forall. intros a _ b. apply String.eqb_eq. Qed.

Definition among (l : list name) (x : name) : bool := some (String.eqb x) l.

Lemma lookup_in {A} x (table : list (name * A)) a : lookup x table = Some a -> In (x, a) table.
Proof.
  induction table as [| [y b]]; cbn; [easy |]. destruct (String.eqb_spec x y); auto. left. congruence.
Qed.

Lemma lookup_map {A B} (f : A -> B) x table :
  lookup x (map (fun it => (fst it, f (snd it))) table) = option_map f (lookup x table).
Proof. induction table as [| [y b]]; cbn; [| destruct (x =? y)]; auto. Qed.

Lemma lookup_app {A} x (l m : list (name * A)) :
  lookup x (l ++ m) = match lookup x l with Some a => Some a | None => lookup x m end.
Proof. induction l as [| [y b]]; cbn; [| destruct (x =? y)]; auto. Qed.

Lemma by_fields (Q : value -> Prop) :
  (forall c vs, Forall Q vs -> Q (Con c vs)) -> (forall n, Q (Atom n)) -> forall v, Q v.
Proof.
  intros con atom. fix IH 1. intros [c vs |]; [apply con | apply atom].
  induction vs; constructor; [apply IH | assumption].
Qed.

Lemma by_terms (Q : term -> Prop) :
  (forall c ts, Forall Q ts -> Q (New c ts)) -> (forall x, Q (Use x)) -> forall t, Q t.
Proof.
  intros new use. fix IH 1. intros [| c ts]; [apply use | apply new].
  induction ts; constructor; [apply IH | assumption].
Qed.

Fixpoint equal (u v : value) : bool :=
  match u, v with
  | Con c us, Con d vs => (c =? d) &&& all2 equal us vs
  | Atom i, Atom j => Nat.eqb i j
  | _, _ => false
  end.

Lemma equal_sound u : forall v, equal u v = true -> u = v.
Proof.
  induction u using by_fields; intros [|]; cbn; intros; try easy.
  - apart. f_equal; eauto using all2_equal.
  - f_equal. now apply Nat.eqb_eq.
Qed.

Lemma equal_lists us vs : all2 equal us vs = true -> us = vs.
Proof. apply all2_equal, Forall_forall. auto using equal_sound. Qed.

Definition filling := nat -> value.

Fixpoint fill (r : filling) (v : value) : value :=
  match v with Con c vs => Con c (map (fill r) vs) | Atom i => r i end.

Definition fill_scope r (s : scope) : scope := map (fun it => (fst it, fill r (snd it))) s.

Lemma eval_fill r s t : eval (fill_scope r s) t = fill r (eval s t).
Proof.
  induction t using by_terms; cbn.
  - rewrite map_map. f_equal. now apply map_ext_Forall.
  - unfold fill_scope. rewrite lookup_map. now destruct (lookup x s).
Qed.

Lemma evals_fill r s ts : map (eval (fill_scope r s)) ts = map (fill r) (map (eval s) ts).
Proof. rewrite map_map. apply map_ext, eval_fill. Qed.

Lemma combine_fill r xs : forall vs, fill_scope r (combine xs vs) = combine xs (map (fill r) vs).
Proof. induction xs; intros [|]; cbn; f_equal. apply IHxs. Qed.

(** After the unknowns are rewritten by [z], the filling [r'] means what [r] did. *)
Definition follows (z r r' : filling) : Prop := forall v, fill r' (fill z v) = fill r v.

Lemma follows_atoms z r r' : (forall i, fill r' (z i) = r i) -> follows z r r'.
Proof.
  intros same v. induction v using by_fields; cbn; auto.
  rewrite map_map. f_equal. now apply map_ext_Forall.
Qed.

Fixpoint push (vs : list value) (r : filling) : filling := fun i =>
  match vs, i with [], _ => r i | v :: _, 0 => v | _ :: vs, S i => push vs r i end.

Definition unknowns {A} (l : list A) : list value := map Atom (seq 0 (List.length l)).

Lemma push_old {A R vs} {l : list A} r i : Forall2 R l vs -> push vs r (List.length l + i) = r i.
Proof. induction 1; auto. Qed.

Lemma push_new {A R vs} {l : list A} r : Forall2 R l vs -> map (fill (push vs r)) (unknowns l) = vs.
Proof.
  unfold unknowns. rewrite map_map. induction 1; cbn; f_equal. now rewrite <- seq_shift, map_map.
Qed.

Fixpoint size (v : value) : nat :=
  match v with Con _ vs => S (list_sum (map size vs)) | Atom _ => 0 end.

Fixpoint inside (u v : value) : bool :=
  match v with Con _ vs => some (fun w => equal u w ||| inside u w) vs | Atom _ => false end.

Lemma inside_smaller r u v : inside u v = true -> size (fill r u) < size (fill r v).
Proof.
  induction v as [c vs IH |] using by_fields; [| easy]. induction IH as [| w vs IH]; [easy |].
  cbn in *. intros [[same%equal_sound | deeper%IH]%either | later%IHIH]%either;
    subst; unfold list_sum in *; lia.
Qed.

(** ** Shapes: sets of values, as a regular tree grammar. A constructor may have several productions. *)

Inductive shape := Any | Data (t : name) | Shape (i : nat).

(** The productions of each [Shape i]; and for each shape and type, the others that hold it. *)
Record grammar := Grammar {
  defined : list (list (name * list shape));
  above_shape : list (list shape);
  above_type : list (name * list shape) }.

Definition same_shape (a b : shape) : bool :=
  match a, b with Data s, Data t => s =? t | Shape i, Shape j => Nat.eqb i j | _, _ => false end.

Lemma same_shape_sound a b : same_shape a b = true -> a = b.
Proof. destruct a, b; cbn; try easy; intros; f_equal; now apart + apply Nat.eqb_eq. Qed.

Section Shapes.
  Variables (types : declarations) (shapes : grammar).

  Definition productions (s : shape) : option (list (name * list shape)) :=
    match s with
    | Any => None
    | Data t => option_map (map (fun it => (fst it, map Data (snd it)))) (lookup t types)
    | Shape i => nth_error (defined shapes) i
    end.

  Inductive has : shape -> value -> Prop :=
  | has_any s v : productions s = None -> has s v
  | has_con s cases c ss vs : productions s = Some cases -> In (c, ss) cases ->
      Forall2 has ss vs -> has s (Con c vs).

  Lemma has_data v : forall t, has (Data t) v <-> fits types t v.
  Proof.
    assert (lists : forall vs, Forall (fun v => forall t, has (Data t) v <-> fits types t v) vs ->
      forall ts, Forall2 has (map Data ts) vs <-> Forall2 (fits types) ts vs).
    { induction 1 as [| ? ? IH _ IHs]; intros [|]; split; intros F; invert F; constructor;
        now apply IH + apply IHs. }
    induction v using by_fields; intros t; destruct (lookup t types) as [cases |] eqn:E.
    2, 4: split; intros _; constructor; cbn; now rewrite E.
    all: split; intros F; inversion F as [? ? E' | ? ? ? ? ? E' L]; subst; cbn in E';
      rewrite E in E'; invert E'.
    - apply in_map_iff in L as ([] & [= <- <-] & ?).
      eapply fits_data; eauto. now apply lists.
    - eapply has_con; [cbn; now rewrite E | apply in_map_iff; now exists (c, ts) | now apply lists].
  Qed.

  Lemma have_data ts vs : Forall2 has (map Data ts) vs <-> Forall2 (fits types) ts vs.
  Proof.
    revert vs. induction ts; split; intros F; invert F; constructor; now apply has_data + apply IHts.
  Qed.

  Definition supersets (s : shape) : list shape :=
    match s with
    | Any => []
    | Data t => match lookup t (above_type shapes) with Some above => above | None => [] end
    | Shape i => nth i (above_shape shapes) []
    end.

  Definition listed : list shape :=
    map Data (map fst (above_type shapes)) ++ map Shape (seq 0 (List.length (above_shape shapes))).

  Lemma is_listed a b : In b (supersets a) -> In a listed.
  Proof.
    unfold listed. rewrite in_app_iff. destruct a as [| t | i]; cbn; [easy | left | right]; apply in_map.
    - destruct (lookup _ _) eqn:L; [| easy]. apply (in_map fst _ _ (lookup_in _ _ _ L)).
    - apply in_seq. destruct (le_lt_dec (List.length (above_shape shapes)) i); [| lia].
      now rewrite nth_overflow in *.
  Qed.

  Definition subset (a b : shape) : bool :=
    same_shape a b ||| some (same_shape b) (supersets a)
    ||| match productions b with None => true | Some _ => false end.

  Definition allows (b : shape) (c : name) (check : list shape -> bool) : bool :=
    match productions b with
    | None => true
    | Some cases => some (fun '(d, ss) => (c =? d) &&& check ss) cases
    end.

  Definition grammar_ok : bool :=
    all (fun a => match productions a with
      | Some cases => all (fun b => all (fun p => allows b (fst p) (all2 subset (snd p))) cases) (supersets a)
      | None => false
      end) listed.

  Lemma allows_sound b c check vs : allows b c check = true ->
    (forall ss, check ss = true -> Forall2 has ss vs) -> has b (Con c vs).
  Proof.
    unfold allows. destruct (productions b) as [cases |] eqn:?; [| now constructor].
    intros ([] & ? & [<-%String.eqb_eq ?]%both)%some_in. eauto using has_con.
  Qed.

  Lemma subset_sound : grammar_ok = true -> forall v a b, subset a b = true -> has a v -> has b v.
  Proof.
    intros ok v. induction v as [c vs IH |] using by_fields;
      intros a b [[->%same_shape_sound | (? & above & <-%same_shape_sound)%some_in]%either | any]%either held; auto.
    2, 4: constructor; now destruct (productions b).
    all: pose proof (all_in _ _ ok _ (is_listed _ _ above)) as checked; cbv beta in checked.
    all: inversion held as [? ? E | ? ? ? ss ? E L F]; subst; rewrite E in checked; try easy.
    apply (all_in _ _ checked) in above.
    apply (all_in _ _ above) in L. apply (allows_sound _ _ _ _ L). cbn. clear - IH F.
    induction F; intros [|]; cbn; intros; try easy. invert IH. apart. eauto.
  Qed.
End Shapes.
