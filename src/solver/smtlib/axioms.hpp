#pragma once

#include <string_view>

// The theory of a collection's sort. SMT-LIB has no finite sets that both Z3 and cvc5 read, and its arrays may be
// infinite. In these templates $C is the collection, $E its element or key, $V what an index gives, $D the default of
// that, and $S the set of its keys; a name that starts with @ belongs to the collection's sort.
namespace pavane::smt_axioms {

constexpr std::string_view kAnyCollection = R"((declare-sort $C 0)
(declare-const @empty $C)
(declare-fun @len ($C) Int)
(declare-fun @has ($C $E) Bool)
(declare-fun @same ($C $C) Bool)
(assert (= (@len @empty) 0))
(assert (forall ((a $C)) (! (and (>= (@len a) 0) (=> (= (@len a) 0) (= a @empty))) :pattern ((@len a)))))
(assert (forall ((a $C) (x $E)) (! (=> (@has a x) (> (@len a) 0)) :pattern ((@has a x)))))
(assert (forall ((a $C) (b $C)) (! (= (@same a b) (= a b)) :pattern ((@same a b)))))
)";

constexpr std::string_view kList = R"((declare-fun @at ($C Int) $E)
(declare-fun @where ($C $E) Int)
(declare-fun @differ ($C $C) Int)
(declare-fun @push ($C $E) $C)
(declare-fun @join ($C $C) $C)
(declare-fun @put ($C Int $E) $C)
(define-fun @valid ((a $C) (i Int)) Bool (and (<= 0 i) (< i (@len a))))
(assert (forall ((a $C) (i Int)) (! (ite (@valid a i) (@has a (@at a i)) (= (@at a i) $D)) :pattern ((@at a i)))))
(assert (forall ((a $C) (x $E)) (! (=> (@has a x) (and (@valid a (@where a x)) (= (@at a (@where a x)) x)))
  :pattern ((@has a x)))))
(assert (forall ((a $C) (b $C)) (! (or (= a b) (distinct (@len a) (@len b))
  (and (@valid a (@differ a b)) (not ($= (@at a (@differ a b)) (@at b (@differ a b)))))) :pattern ((@same a b)))))
(assert (forall ((a $C) (x $E)) (! (and (= (@len (@push a x)) (+ (@len a) 1)) (= (@at (@push a x) (@len a)) x))
  :pattern ((@push a x)))))
(assert (forall ((a $C) (x $E) (i Int)) (! (= (@at (@push a x) i) (ite (= i (@len a)) x (@at a i)))
  :pattern ((@at (@push a x) i)))))
(assert (forall ((a $C) (x $E) (y $E)) (! (= (@has (@push a x) y) (or (= x y) (@has a y)))
  :pattern ((@has (@push a x) y)) :pattern ((@push a x) (@has a y)))))
(assert (forall ((a $C) (b $C)) (! (= (@len (@join a b)) (+ (@len a) (@len b))) :pattern ((@join a b)))))
(assert (forall ((a $C) (b $C) (i Int)) (! (= (@at (@join a b) i) (ite (< i (@len a)) (@at a i) (@at b (- i (@len a)))))
  :pattern ((@at (@join a b) i)))))
(assert (forall ((a $C) (b $C) (x $E)) (! (= (@has (@join a b) x) (or (@has a x) (@has b x)))
  :pattern ((@has (@join a b) x)) :pattern ((@join a b) (@has a x)) :pattern ((@join a b) (@has b x)))))
(assert (forall ((a $C) (j Int) (x $E)) (! (and (= (@len (@put a j x)) (@len a)) (=> (@valid a j) (= (@at (@put a j x) j) x)))
  :pattern ((@put a j x)))))
(assert (forall ((a $C) (j Int) (x $E) (i Int)) (! (= (@at (@put a j x) i) (ite (and (= i j) (@valid a j)) x (@at a i)))
  :pattern ((@at (@put a j x) i)) :pattern ((@put a j x) (@at a i)))))
)";

constexpr std::string_view kSet = R"((declare-fun @push ($C $E) $C)
(declare-fun @join ($C $C) $C)
(declare-fun @within ($C $C) Bool)
(declare-fun @differ ($C $C) $E)
(declare-fun @outside ($C $C) $E)
(assert (forall ((a $C) (b $C)) (! (or (= a b) (distinct (@has a (@differ a b)) (@has b (@differ a b))))
  :pattern ((@same a b)))))
(assert (forall ((a $C) (x $E)) (! (and (@has (@push a x) x) (= (@len (@push a x)) (+ (@len a) (ite (@has a x) 0 1))))
  :pattern ((@push a x)))))
(assert (forall ((a $C) (x $E) (y $E)) (! (= (@has (@push a x) y) (or ($= x y) (@has a y)))
  :pattern ((@has (@push a x) y)) :pattern ((@push a x) (@has a y)))))
(assert (forall ((a $C) (b $C) (x $E)) (! (= (@has (@join a b) x) (or (@has a x) (@has b x)))
  :pattern ((@has (@join a b) x)) :pattern ((@join a b) (@has a x)) :pattern ((@join a b) (@has b x)))))
(assert (forall ((a $C) (b $C)) (! (and (<= (@len a) (@len (@join a b))) (<= (@len b) (@len (@join a b)))
  (<= (@len (@join a b)) (+ (@len a) (@len b)))) :pattern ((@join a b)))))
(assert (forall ((a $C) (b $C) (x $E)) (! (= (@join a (@push b x)) (@push (@join a b) x)) :pattern ((@join a (@push b x))))))
(assert (forall ((a $C) (b $C) (x $E)) (! (=> (and (@within a b) (@has a x)) (@has b x))
  :pattern ((@within a b) (@has a x)) :pattern ((@within a b) (@has b x)))))
(assert (forall ((a $C) (b $C)) (! (ite (@within a b) (or (= a b) (< (@len a) (@len b)))
  (and (@has a (@outside a b)) (not (@has b (@outside a b))))) :pattern ((@within a b)))))
)";

constexpr std::string_view kMap = R"((declare-fun @at ($C $E) $V)
(declare-fun @put ($C $E $V) $C)
(declare-fun @differ ($C $C) $E)
(assert (forall ((a $C) (x $E)) (! (or (@has a x) (= (@at a x) $D)) :pattern ((@at a x)))))
(assert (forall ((a $C) (b $C)) (! (or (= a b) (distinct (@has a (@differ a b)) (@has b (@differ a b)))
  (not ($~ (@at a (@differ a b)) (@at b (@differ a b))))) :pattern ((@same a b)))))
(assert (forall ((a $C) (x $E) (v $V)) (! (and (@has (@put a x v) x) (= (@len (@put a x v)) (+ (@len a) (ite (@has a x) 0 1))))
  :pattern ((@put a x v)))))
(assert (forall ((a $C) (x $E) (v $V) (y $E)) (! (= (@has (@put a x v) y) (or ($= x y) (@has a y)))
  :pattern ((@has (@put a x v) y)) :pattern ((@put a x v) (@has a y)))))
(assert (forall ((a $C) (x $E) (v $V) (y $E)) (! (= (@at (@put a x v) y) (ite ($= x y) v (@at a y)))
  :pattern ((@at (@put a x v) y)))))
)";

// `$^` starts a name that belongs to $S.
constexpr std::string_view kSetOrMap = R"((declare-fun @minus ($C $S) $C)
(declare-fun @some ($C) $E)
(assert (forall ((a $C)) (! (=> (> (@len a) 0) (@has a (@some a))) :pattern ((@len a)))))
(assert (forall ((a $C) (b $S) (x $E)) (! (= (@has (@minus a b) x) (and (@has a x) (not ($^has b x))))
  :pattern ((@has (@minus a b) x)) :pattern ((@minus a b) (@has a x)))))
(assert (forall ((a $C) (b $S)) (! (and (<= (@len (@minus a b)) (@len a)) (<= (@len a) (+ (@len (@minus a b)) ($^len b))))
  :pattern ((@minus a b)))))
(assert (forall ((a $C) (b $S) (x $E)) (! (= (@len (@minus a ($^push b x)))
  (- (@len (@minus a b)) (ite (@has (@minus a b) x) 1 0))) :pattern ((@minus a ($^push b x))))))
)";

constexpr std::string_view kMapDifference = R"((assert (forall ((a $C) (b $S) (x $E))
  (! (= (@at (@minus a b) x) (ite ($^has b x) $D (@at a x))) :pattern ((@at (@minus a b) x)))))
)";

// $M measures the element x. However many members there are, some value is beyond them all.
constexpr std::string_view kFinite = R"((declare-fun @bound ($C) Int)
(assert (forall ((a $C) (x $E)) (! (=> (@has a x) (and (< (- (@bound a)) $M) (< $M (@bound a)))) :pattern ((@has a x)))))
)";

}  // namespace pavane::smt_axioms
