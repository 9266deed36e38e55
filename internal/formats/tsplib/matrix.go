package tsplib

import "github.com/sepopt/sepopt/internal/formats/textfile"

// layout tells which part of each row a matrix section lists.
type layout struct{ before, diagonal, after bool }

// layouts holds each EDGE_WEIGHT_FORMAT. A triangle by columns is the opposite
// triangle by rows.
var layouts = map[string]layout{
	"FULL_MATRIX":    {true, true, true},
	"UPPER_ROW":      {after: true},
	"LOWER_COL":      {after: true},
	"LOWER_ROW":      {before: true},
	"UPPER_COL":      {before: true},
	"UPPER_DIAG_ROW": {diagonal: true, after: true},
	"LOWER_DIAG_COL": {diagonal: true, after: true},
	"LOWER_DIAG_ROW": {before: true, diagonal: true},
	"UPPER_DIAG_COL": {before: true, diagonal: true},
}

// columns returns the half-open range that is listed of row i.
func (l layout) columns(i, n int) (from, to int) {
	from, to = i+1, i
	if l.diagonal {
		from, to = i, i+1
	}
	if l.before {
		from = 0
	}
	if l.after {
		to = n
	}
	return from, to
}

func (l layout) size(n int) int {
	firstFrom, firstTo := l.columns(0, n)
	lastFrom, lastTo := l.columns(n-1, n)
	return n * (firstTo - firstFrom + lastTo - lastFrom) / 2
}

func (r *reader) matrix() {
	shape, known := layouts[r.weightFormat]
	n, full := r.in.Cities, r.weightFormat == "FULL_MATRIX"
	if !known {
		r.Fail("EDGE_WEIGHT_SECTION needs an EDGE_WEIGHT_FORMAT, such as FULL_MATRIX")
		return
	}
	r.in.Numbers = new(textfile.Spellings)
	r.File = r.Recording(r.in.Numbers)
	defer func() { r.Numbers = nil }() // coordinates are floats by definition
	want := shape.size(n)
	weights := make([]float64, 0, min(want, len(r.Text)/2+1))
	for nextData(r.Scanner) {
		for _, word := range r.Words() {
			if len(weights) == want {
				r.Fail("more than the %d weights that %s has for %d cities", want, r.weightFormat, n)
				return
			}
			weight := r.Float(word, "the weight")
			i, j := len(weights)/n, len(weights)%n
			mirrors := full && !r.in.Directed && j < i
			if mirrors && weights[j*n+i] != weight {
				r.Fail("the weight from city %d to %d is %v, but back it is %v; an asymmetric matrix needs TYPE: ATSP",
					i+1, j+1, weight, weights[j*n+i])
			}
			weights = append(weights, weight)
		}
	}
	if len(weights) < want {
		r.Fail(
			"EDGE_WEIGHT_SECTION ends after %d of the %d weights that %s has for %d cities",
			len(weights),
			want,
			r.weightFormat,
			n,
		)
		return
	}
	if full {
		r.in.Matrix = weights
		return
	}
	r.in.Matrix = make([]float64, n*n)
	for i := range n {
		for j, to := shape.columns(i, n); j < to; j++ {
			r.in.Matrix[i*n+j], r.in.Matrix[j*n+i] = weights[0], weights[0]
			weights = weights[1:]
		}
	}
}
