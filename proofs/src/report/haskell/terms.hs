-- Contraction

-- A computation that is given fuel, and lists the redexes that it contracts.
-- It delivers a value and the fuel left, unless the fuel runs out.
newtype Run a = Run {run :: Int -> ([Term], Maybe (a, Int))}

instance Functor Run where
  fmap = liftM

instance Applicative Run where
  pure a = Run (\fuel -> ([], Just (a, fuel)))
  (<*>) = ap

instance Monad Run where
  first >>= rest = Run $ \fuel -> case run first fuel of
    (redexes, Nothing) -> (redexes, Nothing)
    (redexes, Just (a, left)) -> let (more, end) = run (rest a) left in (redexes ++ more, end)

-- Contracts the redex (\x. b) n.
subst :: Term -> String -> Term -> Run Term
subst n x b = Run $ \fuel ->
  if fuel == 0 then ([], Nothing) else ([App (Lam x b) n], Just (replace n x b, fuel - 1))

-- Capture-avoiding substitution of n for x.
replace :: Term -> String -> Term -> Term
replace n x t = case t of
  Var y -> if y == x then n else t
  App f a -> App (replace n x f) (replace n x a)
  Lam y b
    | y == x -> t
    | y `notElem` free n -> Lam y (replace n x b)
    | otherwise ->
        let y' = until (`notElem` x : free n ++ free b) (++ "'") y
         in Lam y' (replace n x (replace (Var y') y b))

free :: Term -> [String]
free (Var x) = [x]
free (Lam x b) = filter (/= x) (free b)
free (App m n) = free m ++ free n

instance Show Term where
  showsPrec _ (Var x) = showString x
  showsPrec p (Lam x b) = showParen (p > 0) (showString ("\\" ++ x ++ ". ") . shows b)
  showsPrec p (App m n) = showParen (p > 1) (showsPrec 1 m . showChar ' ' . showsPrec 2 n)
