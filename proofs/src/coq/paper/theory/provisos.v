(** The provisos U1, U2, H1, H3 and ER1 are built into the programs and the ranges.
    ER2 and H2 remain. They speak of two places: bodies (la) and operands of neutrals (ar2). *)

(** ER2: readback runs eval only where eval has not been, and itself only after eval;
    it runs eval in some place, and itself in some place. *)
Definition follows (eval readback : evaluator) : Prop :=
  eval = id /\ In readback [id; evl; eval_readback] \/ eval = evl /\ In readback [id; reb].

Definition ER2 (v : parameters) : Prop :=
  follows (lae v) (lar v) /\ follows (ar2e v) (ar2r v) /\
  (In (lar v) [evl; eval_readback] \/ In (ar2r v) [evl; eval_readback]) /\
  (In (lar v) [reb; eval_readback] \/ In (ar2r v) [reb; eval_readback]).

(** H2: the hybrid evaluates wherever its subsidiary does, and in some place where
    that does not; it runs itself in some place. *)
Definition H2 (v : parameters) : Prop :=
  (las v = id \/ lah v <> id) /\ (ar2s v = id \/ ar2h v <> id) /\
  (las v = id /\ lah v <> id \/ ar2s v = id /\ ar2h v <> id) /\
  (lah v = hyb \/ ar2h v = hyb).

Definition provisos (v : parameters) : Prop := ranges v /\ ER2 v /\ H2 v.

(** Eval or readback leaves the operands of neutrals alone. *)
Definition exact_swap (v : parameters) : Prop := ar2e v = id \/ ar2r v = id.

(** Equivalent modulo commuting redexes; and one-step equivalent if the swap is exact. *)
Definition correspond (v : parameters) (A B : behaviour) : Prop :=
  modulo_commuting A B /\ (exact_swap v -> one_step A B).
