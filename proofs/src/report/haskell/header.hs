--
-- Run this file with runghc. Its main compares each stage with the one before on sample terms,
-- and fails if they differ. That is a test; the proof is the kernel's.

module Main where

import Control.Monad (ap, liftM, unless, (<=<))
import Data.List (sort)
import Data.Maybe (fromMaybe, listToMaybe)
import System.Exit (exitFailure)
import Prelude hiding (id)

data Term = Var String | Lam String Term | App Term Term
  deriving (Eq, Ord)

-- A plain evaluator. The monad Run, below, records each contraction.
type Red = Term -> Run Term
