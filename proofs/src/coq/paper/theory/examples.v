(** Substitution for the examples, none of which has a variable to capture. *)
Fixpoint substitute (n : term) (x : name) (b : term) : term :=
  match b with
  | Var y => if Nat.eqb x y then n else b
  | Lam y body => if Nat.eqb x y then b else Lam y (substitute n x body)
  | App m u => App (substitute n x m) (substitute n x u)
  end.

(** On [t], within [budget], [A] contracts the redexes at [positions] and has the outcome [o]. *)
Definition computes (A : behaviour) t budget (positions : list position) (o : outcome) : Prop :=
  exists trace, A substitute t budget trace o /\ map fst trace = positions.
