-- Comparing the stages

data Stage = Stage String Order (Choice -> Red)

-- What the step that led to a stage did to the order of calls.
data Order = KeepsOrder | Swaps

data Instance = Instance String Verdict Choice

data Verdict = OneStep | ModuloCommutingRedexes

-- The name of the value that each arbitrary parameter has.
type Choice = [(String, String)]

chosen :: Choice -> String -> [(String, Red)] -> Red
chosen choice parameter values = case (`lookup` values) =<< lookup parameter choice of
  Just value -> value
  Nothing -> error ("no value for " ++ parameter)

-- Every small term made of two variables and a redex, then some that capture, grow or never end.
samples :: [Term]
samples = concatMap ofSize [1 .. 6] ++ [App two two, App (App two two) (Lam "y" z)] ++ endless
  where
    ofSize :: Int -> [Term]
    ofSize 1 = [x, z, App (Lam "x" x) z]
    ofSize n =
      map (Lam "x") (ofSize (n - 1))
        ++ [App f a | k <- [1 .. n - 2], f <- ofSize k, a <- ofSize (n - 1 - k)]
    endless = [omega, delayed, App z omega, App (Lam "x" z) omega, App (App z delayed) redex]
    delayed = Lam "x" omega
    (x, z) = (Var "x", Var "z")
    two = Lam "z" (Lam "x" (App z (App z x)))
    redex = App (Lam "y" (Var "y")) z
    omega = App (Lam "x" (App x x)) (Lam "x" (App x x))

-- The redexes contracted, in order, and the result if the fuel was enough.
type Outcome = ([Term], Maybe Term)

outcome :: Choice -> Term -> Stage -> Outcome
outcome choice term (Stage _ _ evaluator) = fmap fst <$> run (evaluator choice term) 100

-- Only a swap, and only under the weaker verdict, may change the order of the contractions.
agree :: Verdict -> Order -> Outcome -> Outcome -> Bool
agree ModuloCommutingRedexes Swaps (_, Nothing) (_, Nothing) = True
agree ModuloCommutingRedexes Swaps (these, a) (those, b) = sort these == sort those && a == b
agree _ _ before after = before == after

check :: Instance -> IO Bool
check (Instance title verdict choice) = do
  putStrLn (title ++ ": " ++ fromMaybe summary (listToMaybe faults))
  return (null faults)
  where
    runs = [(term, map (outcome choice term) stages) | term <- samples]
    faults =
      [ "FAILED: " ++ name ++ " differs from the stage before on " ++ show term
          ++ "\n  before: " ++ show before ++ "\n  after:  " ++ show after
      | (term, outcomes) <- runs
      , (before, after, Stage name order _) <- zip3 outcomes (drop 1 outcomes) (drop 1 stages)
      , not (agree verdict order before after)
      ]
    reordered = length [() | (_, first : others) <- runs, any (/= first) others]
    summary =
      show (length stages) ++ " stages agree on " ++ show (length samples) ++ " terms, "
        ++ if reordered == 0 then "step for step" else show reordered ++ " of them in another order"

main :: IO ()
main = do
  passed <- mapM check instances
  unless (and passed) exitFailure
