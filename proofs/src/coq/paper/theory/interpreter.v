(** ** An interpreter, for the examples *)

(** It gives up on calls nested beyond [depth]. *)
Fixpoint interpret (depth : nat) (s : substitution) (P : program) (c : computation) (n : nat)
  : option (list contraction * outcome) :=
  match depth with 0 => None | S depth =>
    match c, n with
    | Return t, _ => Some ([], Done t)
    | Call f p t, _ => interpret depth s P (P f p t) n
    | Contract _ _ _ _, 0 => Some ([], OutOfBudget)
    | Contract p u x b, S _ => Some ([(p, App (Lam x b) u)], Done (s u x b))
    | Bind c k, _ =>
        match interpret depth s P c n with
        | Some (trace, Done t) =>
            match interpret depth s P (k t) (n - length trace) with
            | Some (trace', o) => Some (trace ++ trace', o)
            | None => None
            end
        | stopped => stopped
        end
    end
  end.

Lemma interpret_runs depth s P : forall c n trace o,
  interpret depth s P c n = Some (trace, o) -> runs s P c n trace o.
Proof.
  induction depth; intros c n trace o H; [discriminate |]. destruct c as [| | | c k]; cbn in H.
  - invert H. auto.
  - auto.
  - destruct n; invert H; auto.
  - destruct (interpret depth s P c n) as [[first [t |]] |] eqn:?; [| invert H; auto | discriminate].
    destruct (interpret depth s P (k t) _) as [[] |] eqn:?; invert H. eauto.
Qed.

Lemma interpret_differs s P f Q g t n a b :
  interpret 100 s P (Call f [] t) n = Some a -> interpret 100 s Q (Call g [] t) n = Some b ->
  a <> b -> ~ one_step (run P f) (run Q g).
Proof.
  destruct a, b. intros ours%interpret_runs theirs%interpret_runs differ same.
  destruct (same s t n) as (trace & outcome & H & H'). apply differ.
  destruct (deterministic H _ _ ours), (deterministic H' _ _ theirs). congruence.
Qed.

Ltac compute_run :=
  eexists; split; [apply (interpret_runs 100); vm_compute; reflexivity | reflexivity].

Ltac compute_difference s t n :=
  eapply (interpret_differs s _ _ _ _ t n); [vm_compute; reflexivity .. | discriminate].
