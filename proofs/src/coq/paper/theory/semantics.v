(** * 2. The semantics *)

(** [g <=< f] runs [f], and then [g] on the result. *)
Infix "<=<" := compose (at level 40, left associativity).

(** The way from the root of the whole term down to a subterm. *)
Definition position := list direction.

(** A contraction is recorded as the position of its redex, and the redex. *)
Definition contraction : Type := position * term.

(** Code. [Call f p t] runs the evaluator [f] on the subterm [t] at position [p];
    [Contract p n x b] contracts the redex [(λx. b) n] at position [p]. *)
Inductive computation :=
| Return (t : term)
| Call (f : evaluator) (p : position) (t : term)
| Contract (p : position) (n : term) (x : name) (b : term)
| Bind (first : computation) (rest : term -> computation).

Notation "x <- c ;; k" := (Bind c (fun x => k))
  (at level 61, c at next level, right associativity).

(** A program gives each evaluator its code. *)
Definition program := evaluator -> position -> term -> computation.

(** [subst n x b] is [b] with [n] for [x]. The theorems hold for any such function. *)
Definition substitution := term -> name -> term -> term.

Inductive outcome := Done (result : term) | OutOfBudget.

(** [runs subst P c budget trace o]: allowed [budget] contractions, the code [c]
    makes those of [trace], in that order, and then has the outcome [o]. *)
Inductive runs (subst : substitution) (P : program)
  : computation -> nat -> list contraction -> outcome -> Prop :=
| runs_return t budget :
    runs subst P (Return t) budget [] (Done t)
| runs_call f p t budget trace o :
    runs subst P (P f p t) budget trace o ->
    runs subst P (Call f p t) budget trace o
| runs_contract p n x b budget :
    runs subst P (Contract p n x b) (S budget) [(p, App (Lam x b) n)] (Done (subst n x b))
| runs_contract_stop p n x b :
    runs subst P (Contract p n x b) 0 [] OutOfBudget
| runs_bind c k budget trace t trace' o :
    runs subst P c budget trace (Done t) ->
    runs subst P (k t) (budget - length trace) trace' o ->
    runs subst P (Bind c k) budget (trace ++ trace') o
| runs_bind_stop c k budget trace :
    runs subst P c budget trace OutOfBudget ->
    runs subst P (Bind c k) budget trace OutOfBudget.

(** What an evaluator does: it relates a term and a budget to a trace and an outcome. *)
Definition behaviour := substitution -> term -> nat -> list contraction -> outcome -> Prop.

(** The evaluator [f] of the program [P], run on a whole term. *)
Definition run (P : program) (f : evaluator) : behaviour :=
  fun subst t => runs subst P (Call f [] t).

(** On every term and budget, there is exactly one trace and outcome. *)
Definition total_and_deterministic (A : behaviour) : Prop :=
  forall subst t budget, exists trace o,
    A subst t budget trace o /\
    forall trace' o', A subst t budget trace' o' -> trace' = trace /\ o' = o.

(** On every term and budget: the same outcome, and the same contractions in the
    same order. On a divergent term, the two agree as far as any budget reaches. *)
Definition one_step (A B : behaviour) : Prop :=
  forall subst t budget, exists trace o,
    A subst t budget trace o /\ B subst t budget trace o.

(** On every term and budget: the same outcome, so either finishes exactly when the
    other does, with the same result; and then by the same contractions, in some order. *)
Definition modulo_commuting (A B : behaviour) : Prop :=
  forall subst t budget, exists trace trace' o,
    A subst t budget trace o /\ B subst t budget trace' o /\
    (o <> OutOfBudget -> Permutation trace trace').
