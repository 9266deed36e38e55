// Package cholesky solves the normal equations A·Θ·Aᵀ·y = r of an interior-point
// method, by a supernodal sparse L·D·Lᵀ factorization.
//
// A dense column a of A would fill the whole matrix. It is bordered on instead,
//
//	⎡ A·Θ·Aᵀ without it   a   ⎤
//	⎣ aᵀ                 -1/θ ⎦,
//
// and eliminated last, with a negative pivot. Dependent rows get an infinite pivot,
// which sets their part of y to 0. Conjugate gradients make up for both.
package cholesky

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sepopt/sepopt/internal/kernel"
	"github.com/sepopt/sepopt/internal/sparse"
)

const (
	// maxWidth is the most columns of a supernode, so that it stays in cache.
	maxWidth = 64
	// maxEntries limits the factor to 4 GB.
	maxEntries = 500_000_000
	// maxDense is the most columns that are bordered on.
	maxDense = 200
	// lostPivot is the share of its row's diagonal below which a pivot is rounding.
	lostPivot = 1e-14
	// borderedPivot is the least share, where dense columns may make up the rest.
	borderedPivot = 1e-9
)

// ErrTooLarge reports a factor that would not fit in memory.
var ErrTooLarge = errors.New("the Cholesky factor would need more than 4 GB; use the simplex method")

// supernode is a run of columns with one pattern, stored as a dense block by columns.
type supernode struct {
	first, width int
	rows         []int32 // its own columns, then those below
	values       []float64
}

// Normal is the factorization for one matrix A.
type Normal struct {
	original *sparse.Matrix // A by columns
	columns  sparse.Matrix  // likewise, in pivot order and sorted
	byRow    sparse.Matrix  // by pivot
	dense    []int32        // the bordered columns
	borderOf []int32        // by column: its pivot if it is bordered, else 0
	pivotOf  []int32        // by row
	nodes    []supernode
	nodeOf   []int32
	diagonal []float64 // D

	theta        []float64
	place        []int32 // by pivot: its place in the present supernode
	buffer, coef []float64
	panels       []float64 // the right factors of a product
	count        []int     // 0, 1, 2, ...
}

// Analyze orders the rows of a matrix, which is given by columns, and lays out the factor.
func Analyze(ctx context.Context, rows int, columns *sparse.Matrix) (*Normal, error) {
	f := &Normal{original: columns, borderOf: make([]int32, columns.Len())}
	f.chooseDense(rows)
	sparse.Transpose(&f.byRow, columns, make([]int32, rows), 0)
	graph, seen, entries := make([][]int32, rows), sparse.Filled(nil, rows, int32(-1)), 0
	for i := range int32(rows) {
		seen[i] = i
		for _, a := range f.byRow.At(i) {
			for _, e := range columns.At(a.Index) {
				if f.borderOf[a.Index] > 0 {
					break
				}
				if seen[e.Index] != i {
					seen[e.Index], graph[i] = i, append(graph[i], e.Index)
				}
			}
		}
		if entries += len(graph[i]); entries > maxEntries || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), ErrTooLarge)
		}
		slices.Sort(graph[i])
	}
	order := minimumDegree(ctx, graph)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	f.pivotOf = make([]int32, rows)
	var permuted sparse.Matrix
	for k, i := range order {
		f.pivotOf[i] = int32(k)
		permuted.Add(f.byRow.At(i))
	}
	f.byRow = permuted
	sparse.Transpose(&f.columns, &f.byRow, make([]int32, columns.Len()), 0)
	return f, f.layOut(rows + len(f.dense))
}

func (f *Normal) chooseDense(rows int) {
	long := int32(max(50, 3*math.Sqrt(float64(rows))))
	for j := range int32(f.original.Len()) {
		if f.original.Count(j) > long {
			f.dense = append(f.dense, j)
		}
	}
	if len(f.dense) > min(maxDense, rows/10) {
		f.dense = nil
	}
	for k, j := range f.dense {
		f.borderOf[j] = int32(rows + k)
	}
}

// below returns the entries of a column of A from a pivot on.
func (f *Normal) below(j int32, pivot int) []sparse.Entry {
	column := f.columns.At(j)
	k, _ := slices.BinarySearchFunc(column, pivot, func(e sparse.Entry, pivot int) int { return int(e.Index) - pivot })
	return column[k:]
}

// layOut finds each column's pattern from its own and its children's in the
// elimination tree, and joins it to the supernode before it if they match.
func (f *Normal) layOut(n int) error {
	f.nodeOf, f.diagonal, f.place = make([]int32, n), make([]float64, n), make([]int32, n)
	children, seen := make([][][]int32, n), sparse.Filled(nil, n, -1)
	var pattern []int32
	entries := 0
	for k := range n {
		pattern = pattern[:0]
		meet := func(i int32) {
			if seen[i] != k {
				seen[i], pattern = k, append(pattern, i)
			}
		}
		meet(int32(k))
		f.visitColumn(k, func(i int32, _ float64) { meet(i) })
		for _, child := range children[k] {
			for _, i := range child {
				meet(i)
			}
		}
		var last *supernode
		if k > 0 {
			last = &f.nodes[len(f.nodes)-1]
		}
		if k == 0 || last.width == maxWidth || len(last.rows)-last.width != len(pattern) || int(last.rows[last.width]) != k {
			slices.Sort(pattern)
			f.nodes = append(f.nodes, supernode{first: k, rows: slices.Clone(pattern)})
			last = &f.nodes[len(f.nodes)-1]
		}
		last.width++
		f.nodeOf[k], children[k] = int32(len(f.nodes)-1), nil
		if rest := last.rows[last.width:]; len(rest) > 0 {
			children[rest[0]] = append(children[rest[0]], rest)
		}
		if entries += len(last.rows); entries > maxEntries {
			return ErrTooLarge
		}
	}
	// A block runs on into the next, so that a kernel may read past its end.
	storage := make([]float64, entries+kernel.PanelRows)
	for k := range f.nodes {
		s := &f.nodes[k]
		s.values, storage = storage, storage[s.width*len(s.rows):]
	}
	f.buffer, f.coef = make([]float64, max(kernel.Pad(n), kernel.PanelWidth*cachedRows)), make([]float64, maxWidth)
	f.panels = make([]float64, maxWidth*maxWidth)
	for k := range maxWidth {
		f.count = append(f.count, k)
	}
	return nil
}

// visitColumn calls add for each term of the matrix's column k, from the diagonal down.
func (f *Normal) visitColumn(k int, add func(pivot int32, value float64)) {
	weight := func(j int32) float64 {
		if f.theta == nil {
			return 1
		}
		return f.theta[j]
	}
	if rows := len(f.pivotOf); k >= rows {
		add(int32(k), -1/weight(f.dense[k-rows]))
		return
	}
	for _, a := range f.byRow.At(int32(k)) {
		if border := f.borderOf[a.Index]; border > 0 {
			add(border, a.Value)
			continue
		}
		factor := weight(a.Index) * a.Value
		for _, e := range f.below(a.Index, k) {
			add(e.Index, factor*e.Value)
		}
	}
}
