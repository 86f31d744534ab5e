(** ** An interpreter, for the examples: it takes the operations' answers from a list *)

Section Replay.
  Variables (types : declarations) (matches : name -> value -> bool) (P : program).

  Fixpoint typed (v : value) (t : name) : bool :=
    match lookup t types, v with
    | None, _ => true
    | Some cases, Con c vs => match lookup c cases with Some ts => all2 typed vs ts | None => false end
    | Some _, Atom _ => false
    end.

  Lemma all_typed vs : Forall (fun v => forall t, typed v t = true -> fits types t v) vs ->
    forall ts, all2 typed vs ts = true -> Forall2 (fits types) ts vs.
  Proof. induction 1; intros [|]; cbn; intros; try easy. apart. auto. Qed.

  Lemma typed_sound v : forall t, typed v t = true -> fits types t v.
  Proof.
    induction v using by_fields; intros t; cbn; destruct (lookup t types) as [cases |] eqn:?;
      try easy; try now constructor.
    destruct (lookup c cases) eqn:?; [| easy]. eauto using fits_data, all_typed, lookup_in.
  Qed.

  Definition replayed : Type := option (list event * value * list value).

  Definition replay_call (go : scope -> code -> replayed) f vs : replayed :=
    match lookup f P with
    | Some d => if all2 typed vs (map snd (parameters d)) then go (scope_of d vs) (body d) else None
    | None => None
    end.

  Fixpoint replay (fuel : nat) (answers : list value) (s : scope) (e : code) : replayed :=
    match fuel with 0 => None | S fuel =>
      match e with
      | Return t => Some ([], eval s t, answers)
      | Call f ts => replay_call (replay fuel answers) f (map (eval s) ts)
      | Do op ts t =>
          match answers with
          | v :: rest => if typed v t then Some ([(op, map (eval s) ts, v)], v, rest) else None
          | [] => None
          end
      | Let x a b =>
          match replay fuel answers s a with None => None | Some (early, v, rest) =>
            match replay fuel rest ((x, v) :: s) b with None => None | Some (late, v, rest) =>
              Some (early ++ late, v, rest)
            end
          end
      | Case t c xs yes no =>
          match fields_if c (eval s t) with
          | Some vs => replay fuel answers (combine xs vs ++ s) yes
          | None => replay fuel answers s no
          end
      | Test t p yes no => replay fuel answers s (if matches p (eval s t) then yes else no)
      | Never => None
      | Fresh => Some ([], Atom 0, answers)
      end
    end.

  Definition is_run (go : scope -> code -> replayed) : Prop :=
    forall s e events v rest, go s e = Some (events, v, rest) -> runs types matches P s e events (Returns v).

  Lemma replay_call_sound go f vs events v rest : is_run go ->
    replay_call go f vs = Some (events, v, rest) -> called types matches P f vs events (Returns v).
  Proof.
    unfold replay_call, called. destruct (lookup f P) as [d |]; [| easy]. destruct (all2 _ _ _) eqn:E; [| easy].
    apply all_typed in E; [eauto |]. apply Forall_forall. auto using typed_sound.
  Qed.

  Lemma replay_sound fuel : forall answers, is_run (replay fuel answers).
  Proof.
    induction fuel as [| fuel IH]; [easy |]. intros answers s e events v left. destruct e; cbn [replay]; try easy.
    - intros [= <- <- _]. constructor.
    - intros (? & ? & ? & ?)%replay_call_sound; eauto using runs_call.
    - destruct answers; [easy |]. destruct (typed _ _) eqn:?; intros [= <- <- _]. auto using runs_do, typed_sound.
    - destruct (replay fuel answers _ _) as [[[]] |] eqn:first; [| easy].
      destruct (replay fuel _ (_ :: _) _) as [[[]] |] eqn:second; intros [= <- <- _].
      apply IH in first, second. eauto using runs_let.
    - destruct (fields_if _ _) eqn:?; intros ?%IH; eauto using runs_yes, runs_no.
    - intros ?%IH. now constructor.
    - intros [= <- <- _]. constructor.
  Qed.

  Lemma by_replay f vs events v :
    replay_call (replay depth (map snd events)) f vs = Some (events, v, []) ->
    called types matches P f vs events (Returns v).
  Proof. apply replay_call_sound, replay_sound. Qed.
End Replay.

(** Leaves the computation to [Qed], so that it is done once. *)
Ltac by_computation := vm_cast_no_check (eq_refl true).
