(** Written by lwf, after Nogueira and García-Pérez, LMCS 20(4):24, 2024.
    Check it with coqc 8.16; it needs the standard library only.

    To see what is claimed, read sections 1 to 3 and the theorems of section 6.
    Sections 1 and 3 are translated from the engine's own programs. *)

From Coq Require Import Arith Lia List Permutation.
Import ListNotations.
