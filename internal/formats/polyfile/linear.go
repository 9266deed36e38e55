package polyfile

import (
	"cmp"
	"math/big"
	"regexp"
	"strings"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// The parts of a constraint such as "2x1 - 4/15 x[2] <= 3", once its spaces are gone.
var (
	relationPattern = regexp.MustCompile(`<=|=<|>=|=>|==|=|<|>`)
	termPattern     = regexp.MustCompile(`^([+-]?)([0-9.]+(?:[eE][+-]?\d+)?(?:/\d+)?)?\*?(?:x(\d+)|x\[(\d+)\])?`)
)

func zeros(width int) []*big.Rat {
	row := make([]*big.Rat, width)
	for j := range row {
		row[j] = new(big.Rat)
	}
	return row
}

// constraint parses one, and returns its left side less its right, with the relation.
func (r *reader) constraint(text string) (row []*big.Rat, relation string) {
	compact := strings.Join(strings.Fields(text), "")
	row = zeros(r.data.Width)
	sides := relationPattern.Split(compact, -1)
	if len(sides) != 2 || sides[0] == "" || sides[1] == "" {
		r.Fail("%s is no constraint such as 2x1 - x2 <= 3", textfile.Quote(text))
		return row, "="
	}
	r.addTerms(row, sides[0], false)
	r.addTerms(row, sides[1], true)
	return row, relationPattern.FindString(compact)
}

func (r *reader) addTerms(row []*big.Rat, text string, negate bool) {
	for first := true; text != "" && r.Err() == nil; first = false {
		term := termPattern.FindStringSubmatch(text)
		sign, number, variable := term[1], term[2], term[3]+term[4]
		if number+variable == "" || sign == "" && !first {
			r.Fail("cannot read a term at %s", textfile.Quote(text))
			return
		}
		value, j := r.fractions([]string{cmp.Or(number, "1")})[0], 0
		if negate != (sign == "-") {
			value.Neg(value)
		}
		if variable != "" {
			j = r.Int(variable, "the variable's number", 1, len(row)-1)
		}
		if r.Err() == nil {
			row[j].Add(row[j], value)
		}
		text = text[len(term[0]):]
	}
}

// addConstraint adds "row relation 0", in which the relation is not strict.
func (r *reader) addConstraint(row []*big.Rat, relation string) {
	switch vector := exact.Direction(row); {
	case strings.Contains(relation, "<"):
		r.data.Rows = append(r.data.Rows, vector.Negated())
	case strings.Contains(relation, ">"):
		r.data.Rows = append(r.data.Rows, vector)
	default:
		r.data.Linearity = append(r.data.Linearity, vector)
	}
}

// words returns a row's entries, which for a point are divided by the first.
func (d *Data) words(row exact.Vector) []string {
	divides := d.Generators && row[0].Cmp(exact.NewInt(1)) > 0
	words := make([]string, len(row))
	for j, x := range row {
		words[j] = x.String()
		if divides && x.Sign() != 0 {
			words[j] = x.Over(row[0]).RatString()
		}
	}
	return words
}

// pointsAndRays splits the generators, and adds the origin where that is implied.
func (d *Data) pointsAndRays() (points, rays []exact.Vector) {
	for _, row := range d.Rows {
		if row[0].Sign() > 0 {
			points = append(points, row)
		} else {
			rays = append(rays, row)
		}
	}
	if len(points) == 0 && len(rays)+len(d.Linearity) > 0 {
		points = append(points, append(exact.VectorOf(1), make(exact.Vector, d.Width-1)...))
	}
	return points, rays
}
