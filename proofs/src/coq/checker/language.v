From Coq Require Import Arith Bool Lia List Permutation String.
Import ListNotations.
Open Scope string_scope.
Open Scope list_scope.

(** * 1. The language (the same in every file) *)

Definition name := string.

Fixpoint lookup {A} (x : name) (table : list (name * A)) : option A :=
  match table with
  | [] => None
  | (y, a) :: rest => if x =? y then Some a else lookup x rest
  end.

(** Values are finite trees, with no pointers. An atom is data that no function takes apart. *)
Inductive value := Con (constructor : name) (fields : list value) | Atom (n : nat).

(** Each type has its constructors, and those have the types of their fields. A type that is not
    listed, such as [_], is opaque: it may hold any value. *)
Definition declarations := list (name * list (name * list name)).

Inductive fits (types : declarations) : name -> value -> Prop :=
| fits_opaque t v : lookup t types = None -> fits types t v
| fits_data t cases c ts vs : lookup t types = Some cases -> In (c, ts) cases ->
    Forall2 (fits types) ts vs -> fits types t (Con c vs).

(** A variable, or a constructor or constant applied to terms. *)
Inductive term := Use (x : string) | New (constructor : name) (fields : list term).
Coercion Use : string >-> term.
Arguments cons {A}%type_scope & a l%list_scope.

(** [Do] is an opaque operation: any other Rust, on the variables that it mentions. [Case] tests
    for a constructor, and [Test] for any other pattern, such as a number. [Fresh] gives an
    address, which may be any value. *)
Inductive code :=
| Return (result : term)
| Call (function : name) (arguments : list term)
| Do (operation : name) (arguments : list term) (type : name)
| Let (x : name) (first rest : code)
| Case (subject : term) (constructor : name) (fields : list name) (yes no : code)
| Test (subject : term) (pattern : name) (yes no : code)
| Never
| Fresh.

Notation "x <- a ;; b" := (Let x a b) (at level 61, a at next level, right associativity).

(** A variable that operations may change, or tell from an equal one, holds a place: an address and
    its first contents. A claim covers all choices of addresses, so also those that keep any two
    places apart. The places of one pattern share an address, and each has its own [part]. *)
Definition place (part : name) (first : term) : code :=
  "@address" <- Fresh;; Return (New "(place)" [Use "@address"; New part []; first]).
Definition place_beside (other : term) (part : name) (first : term) : code :=
  Case other "(place)" ["@address"; "_"; "_"] (Return (New "(place)" [Use "@address"; New part []; first])) Never.

(** A match takes the first arm whose conditions all hold. *)
Definition condition := code -> code -> code.
Definition is subject constructor fields : condition := Case subject constructor fields.
Definition like subject pattern : condition := Test subject pattern.
Definition having x first : condition := fun yes _ => x <- first;; yes.
Definition call_it subject x : condition := having x (Return subject).
Definition guard test : condition := fun yes no => "if" <- test;; Case "if" "true" [] yes no.
Definition when (conditions : list condition) (body otherwise : code) : code :=
  fold_right (fun holds yes => holds yes otherwise) body conditions.
Definition Match (arms : list (code -> code)) : code := fold_right (fun arm => arm) Never arms.

Record function := fn { parameters : list (name * name); body : code }.

(** Of two functions with one name, the first counts. *)
Definition program := list (name * function).

(** * 2. What a run is (the same in every file) *)

Definition scope := list (name * value).

Fixpoint eval (s : scope) (t : term) : value :=
  match t with
  | Use x => match lookup x s with Some v => v | None => Con "" [] end
  | New c fields => Con c (map (eval s) fields)
  end.

Definition fields_if (c : name) (v : value) : option (list value) :=
  match v with Con d fields => if c =? d then Some fields else None | Atom _ => None end.

(** An operation, its arguments, and its answer. Any answer of its type is possible at any time,
    so this covers every state and every effect that the operation may have. *)
Definition event : Type := name * list value * value.

(** A run returns, or it stops at an operation that gives no answer: that one fails with [?],
    panics, or never ends. Any operation may stop, so each finite beginning of an endless
    sequence of operations is a run too. A loop with no operation in it has no run. *)
Inductive outcome := Returns (v : value) | Stops (operation : name) (arguments : list value).

Section Runs.
  Variable types : declarations.
  (** Which values match the patterns of [Test]. *)
  Variable matches : name -> value -> bool.
  Variable P : program.

  Definition takes (f : function) := Forall2 (fits types) (map snd (parameters f)).
  Definition scope_of (f : function) (vs : list value) : scope := combine (map fst (parameters f)) vs.

  Inductive runs : scope -> code -> list event -> outcome -> Prop :=
  | runs_return s t : runs s (Return t) [] (Returns (eval s t))
  | runs_call s f ts d events o : lookup f P = Some d -> takes d (map (eval s) ts) ->
      runs (scope_of d (map (eval s) ts)) (body d) events o -> runs s (Call f ts) events o
  | runs_do s op ts t v : fits types t v ->
      runs s (Do op ts t) [(op, map (eval s) ts, v)] (Returns v)
  | runs_stop s op ts t : runs s (Do op ts t) [] (Stops op (map (eval s) ts))
  | runs_let s x a b early v late o : runs s a early (Returns v) ->
      runs ((x, v) :: s) b late o -> runs s (Let x a b) (early ++ late) o
  | runs_let_stop s x a b events op vs : runs s a events (Stops op vs) ->
      runs s (Let x a b) events (Stops op vs)
  | runs_yes s t c xs yes no vs events o : fields_if c (eval s t) = Some vs ->
      runs (combine xs vs ++ s) yes events o -> runs s (Case t c xs yes no) events o
  | runs_no s t c xs yes no events o : fields_if c (eval s t) = None ->
      runs s no events o -> runs s (Case t c xs yes no) events o
  | runs_test s t p yes no events o : runs s (if matches p (eval s t) then yes else no) events o ->
      runs s (Test t p yes no) events o
  | runs_fresh s v : runs s Fresh [] (Returns v).

  (** The function [f], on arguments of its types, can run with these events and this outcome. *)
  Definition called (f : name) (vs : list value) (events : list event) (o : outcome) : Prop :=
    exists d, lookup f P = Some d /\ takes d vs /\ runs (scope_of d vs) (body d) events o.
End Runs.

Definition behaviour := (name -> value -> bool) -> list value -> list event -> outcome -> Prop.

Definition run (types : declarations) (P : program) (f : name) : behaviour :=
  fun matches => called types matches P f.

(** The same runs: on the same arguments, the same operations in the same order, and the same
    result or the same stop. So where one goes on for ever, the other does. *)
Definition one_step (A B : behaviour) : Prop :=
  forall matches arguments events o, A matches arguments events o <-> B matches arguments events o.

(** If either can return a result, the other can return it too, by the same operations with the
    same arguments and answers, in some order. Nothing is said of a run that stops, nor of
    operations whose answers depend on their order. *)
Definition modulo_commuting (A B : behaviour) : Prop :=
  forall matches arguments events v,
    (A matches arguments events (Returns v) ->
     exists others, Permutation events others /\ B matches arguments others (Returns v)) /\
    (B matches arguments events (Returns v) ->
     exists others, Permutation events others /\ A matches arguments others (Returns v)).
