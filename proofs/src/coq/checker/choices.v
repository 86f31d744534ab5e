(** A choice gives each parameter of a family one of the functions in its range. *)
Definition ranges := list (name * list name).
Definition choice := list name.
Definition in_ranges (R : ranges) (c : choice) : Prop := Forall2 (@In name) c (map snd R).

(** What a name stands for: a parameter's value, or else itself. *)
Definition chosen (R : ranges) (c : choice) (x : name) : name :=
  match lookup x (combine (map fst R) c) with Some f => f | None => x end.

(** Conditions on a choice. They compare names, never behaviours, so they cannot assume what is
    to be proved. [Is] holds of one and the same function. [Equation] holds of two sequences of
    functions, in the order of execution, that are the same once each function is spelt out. *)
Inductive formula :=
| Is (x y : name)
| Equation (ours theirs : list name)
| Not (a : formula)
| And (a b : formula)
| Or (a b : formula).

Definition spelling := list (name * list name).

Definition spelt (S : spelling) (fs : list name) : list name :=
  flat_map (fun f => match lookup f S with Some stages => stages | None => [f] end) fs.

Fixpoint holds (S : spelling) (v : name -> name) (a : formula) : bool :=
  match a with
  | Is x y => v x =? v y
  | Equation l r => if list_eq_dec string_dec (spelt S (map v l)) (spelt S (map v r)) then true else false
  | Not a => negb (holds S v a)
  | And a b => holds S v a && holds S v b
  | Or a b => holds S v a || holds S v b
  end.
