package certificate

import (
	"math"
	"math/big"
	"slices"

	"github.com/sepopt/sepopt/internal/formats/prooffile"
)

// Write δ(S) for the number of a tour's edges that cross a set of cities. It is even, and at least 2 if S is neither
// empty nor all. That is the subtour inequality, and two more follow from it.
//
// Theorem (domino parity; Letchford, 2000). A domino divides the cities into A, B and the rest, none of them empty.
// The edges between any two of those number (δ(A) + δ(B) + δ(rest))/2 ≥ 3. Take an odd number p of dominoes, and any
// set H, the handle. Count each edge once for each domino that it crosses. Count it once more if it lies in an odd
// number of the sets δ(H) and "between A and B". Modulo 2 that count is δ(H) + Σ δ(A ∪ B), so it is even, and thus at
// least 3p + 1. Combs and blossoms are special cases.
//
// Theorem (stars; Fleischmann, 1988). Take h nested handles, and an odd number t of disjoint teeth that are not all
// cities. A city's level is the number of its handles. Let each tooth have the levels 0 and h, and let its weight w be
// the widest gap between its levels. Then Σ δ(H) + Σ w·δ(T) ≥ (t + 1)·h + 2·Σ w.
//
// For if δ(T) = 2k, the tour passes T in k paths, whose levels leave at most k - 1 gaps. So at most (k - 1)·w handles are
// not crossed within T, and the tooth has twice that to spare. A handle that u teeth do not cross has δ(H) ≥ t - u, and
// is even, so δ(H) ≥ t + 1 - 2u.

// inequality says that a tour crosses the sets, by their weights, at least rhs times. In a comb, the sets are the
// handle and each domino's A and B, and prices.refund takes off what that counts too much.
type inequality struct {
	sets    [][]int32
	weights []int64
	isComb  bool
	// distances are those between the parts of a local cut, or nil.
	distances [][]int32
	rhs       int64
}

// witness reads the sets of a cut, which "|" separates, and makes sure that they are a theorem's.
type witness struct {
	*prooffile.Scanner
	cities int
}

func (w witness) read(keyword string) inequality {
	var handles int
	var q inequality
	switch keyword {
	case "star":
		handles = w.Index("number of handles", math.MaxInt16)
	case "local":
		q.distances = w.readDistances()
	}
	q.sets = [][]int32{w.readSet()}
	for w.Skip("|") {
		q.sets = append(q.sets, w.readSet())
	}
	q.weights = slices.Repeat([]int64{1}, len(q.sets))
	switch {
	case w.Err() != nil:
	case keyword == "comb":
		w.checkComb(&q)
	case keyword == "star":
		w.checkStar(&q, handles)
	case keyword == "local":
		w.checkLocal(&q)
	case len(q.sets) != 1 || !w.isProper(len(q.sets[0])):
		w.Fail("a subtour needs one set, which is neither empty nor all cities")
	default:
		q.rhs = 2
	}
	return q
}

// readSet reads cities in rising order.
func (w witness) readSet() (set []int32) {
	for w.More() && !w.IsNext("|") {
		city := int32(w.Index("city", w.cities))
		if len(set) > 0 && city <= set[len(set)-1] {
			w.Fail("city %d is out of order", city)
		}
		set = append(set, city)
	}
	return set
}

func (w witness) isProper(size int) bool { return size > 0 && size < w.cities }

func (w witness) checkComb(q *inequality) {
	dominoes := len(q.sets) / 2
	if len(q.sets)%2 == 0 || dominoes%2 == 0 {
		w.Fail("a comb needs a handle and an odd number of dominoes")
		return
	}
	for k := range dominoes {
		a, b := q.sets[2*k+1], q.sets[2*k+2]
		disjoint := true
		shared(a, b, func(int32) { disjoint = false })
		if !disjoint || min(len(a), len(b)) == 0 || !w.isProper(len(a)+len(b)) {
			w.Fail("domino %d does not divide the cities into three parts", k)
		}
	}
	q.isComb, q.rhs = true, int64(3*dominoes+1)
}

func (w witness) checkStar(q *inequality, handles int) {
	teeth := len(q.sets) - handles
	if handles == 0 || teeth < 0 || teeth%2 == 0 {
		w.Fail("a star needs a handle and an odd number of teeth")
		return
	}
	level := map[int32]int{}
	for k, handle := range q.sets[:handles] {
		for _, city := range handle {
			if level[city] != k {
				w.Fail("handle %d is not within the one before", k)
			}
			level[city]++
		}
	}
	q.rhs = int64(teeth+1) * int64(handles)
	inTooth := map[int32]bool{}
	for k, tooth := range q.sets[handles:] {
		var levels []int
		for _, city := range tooth {
			if inTooth[city] {
				w.Fail("city %d is in two teeth", city)
			}
			inTooth[city], levels = true, append(levels, level[city])
		}
		slices.Sort(levels)
		if !w.isProper(len(tooth)) || levels[0] != 0 || levels[len(levels)-1] != handles {
			w.Fail("tooth %d has all cities, or does not reach from the innermost handle to the outside", k)
			return
		}
		weight := &q.weights[handles+k]
		for i := 1; i < len(levels); i++ {
			*weight = max(*weight, int64(levels[i]-levels[i-1]))
		}
		q.rhs += 2 * *weight
	}
}

// addInequality makes its sets subsets with that dual, unless there would be too many memberships.
func (p *prices) addInequality(q inequality, dual *big.Int) bool {
	handle := int32(-1)
	if q.isComb {
		handle = int32(len(p.subsets))
	}
	var local *localCut
	if q.distances != nil {
		local = &localCut{q.distances, dual, int32(len(p.subsets))}
	}
	for k, set := range q.sets {
		if p.memberships += 1 + len(set); p.memberships > maxMemberships {
			return false
		}
		for _, city := range set {
			p.holders[city] = append(p.holders[city], int32(len(p.subsets)))
		}
		weighted := dual
		if q.weights[k] != 1 {
			weighted = new(big.Int).Mul(dual, big.NewInt(q.weights[k]))
		}
		p.subsets, p.handleOf = append(p.subsets, weighted), append(p.handleOf, handle)
		p.localOf = append(p.localOf, local)
	}
	return true
}

// refund corrects the price of an edge that crosses those subsets. Say that it lies between the A and B of b dominoes
// of a comb, crosses s others, and crosses the handle h times. It has been counted h + 2b + s times, and its
// coefficient is b + s + (h + b) mod 2. So the excess is h + b, rounded down to an even number.
func (p *prices) refund(price *big.Int, crossed []int32) {
	if p.handleOf == nil {
		return
	}
	unpaired := int32(-1) // the handle of a comb for which an odd number has been met
	for k, subset := range crossed {
		handle := p.handleOf[subset]
		isB := handle >= 0 && subset > handle && (subset-handle)%2 == 0
		between := isB && k > 0 && crossed[k-1] == subset-1
		switch {
		case subset != handle && !between:
		case unpaired == handle:
			price.Sub(price, p.subsets[handle])
			price.Sub(price, p.subsets[handle])
			unpaired = -1
		default:
			unpaired = handle
		}
	}
}
