package branch

import (
	"cmp"
	"math"

	"github.com/sepopt/sepopt/internal/ask"
	"github.com/sepopt/sepopt/oracle"
)

// A branch tends to gain as much, for each unit that it moves its subject, as it did at other nodes (Bénichou et
// al., 1971). Those mean rates are the subject's pseudocosts. One that has none yet gets the mean of all.

// mostSubjects limits the tallies for rows, of which a rule may have no end.
const mostSubjects = 100_000

// branched is one of the model's variables, an original one, or a row.
type branched struct {
	index    int
	original bool
	row      uint64 // its fingerprint, or 0
}

// observation is the gain in the bound for each unit by which a subject was moved.
type observation struct {
	subject   branched
	direction int
	rate      float64
}

type tally struct {
	sum   float64
	count int
}

func (t *tally) add(rate float64) {
	t.sum += rate
	t.count++
}

// pseudocosts tally the observations by subject and direction.
type pseudocosts struct {
	of  map[branched][2]tally
	all tally
}

func (p *pseudocosts) add(o observation) {
	if p.of == nil {
		p.of = map[branched][2]tally{}
	}
	p.all.add(o.rate)
	if tallies, known := p.of[o.subject]; known || o.subject.row == 0 || len(p.of) < mostSubjects {
		tallies[o.direction].add(o.rate)
		p.of[o.subject] = tallies
	}
}

func (w *worker) observe(m move, gain float64) {
	if m.distance > integerTolerance && !math.IsInf(gain, 0) {
		o := observation{m.subject, m.direction, max(gain, 0) / m.distance}
		w.observations = append(w.observations, o)
		w.learned.add(o)
	}
}

func (w *worker) foretell(variable int, value float64) choice {
	return w.withPseudocosts(splitOnVariable(variable, value), branched{index: variable}, toWholeNumbers(value))
}

// foretellSplit takes a rule's, and its sum at the point. A row's unit is the width of its split.
func (w *worker) foretellSplit(s Split, sum float64) choice {
	row := oracle.Cut{Index: s.Index, Coef: s.Coef}
	subject, unit := branched{row: ask.Fingerprint(row)}, s.Above-s.Below
	if j, single := s.variable(); single {
		subject, unit = branched{index: j}, 1
	}
	c := w.withPseudocosts(choice{Split: s}, subject, [2]float64{(sum - s.Below) / unit, (s.Above - sum) / unit})
	c.trusted = false
	return c
}

// toWholeNumbers returns the distances down and up.
func toWholeNumbers(value float64) [2]float64 {
	return [2]float64{value - math.Floor(value), math.Floor(value) + 1 - value}
}

// withPseudocosts returns a split whose sides move a subject that far, with the gains that they foretell.
func (w *worker) withPseudocosts(c choice, subject branched, distances [2]float64) choice {
	c.trusted = true
	shared, own := &w.search.pseudocosts, &w.learned
	for direction, distance := range distances {
		a, b := shared.of[subject][direction], own.of[subject][direction]
		c.trusted = c.trusted && a.count+b.count >= reliable
		if a.count+b.count == 0 {
			a, b = shared.all, own.all
		}
		c.gains[direction] = distance * cmp.Or(a.sum+b.sum, 1e-100) / float64(max(a.count+b.count, 1))
		c.moves[direction] = move{subject, direction, distance}
	}
	return c
}
