// Package sparse stores sparse vectors and matrices that grow in place.
package sparse

// Entry is one non-zero of a sparse vector.
type Entry struct {
	Index int32
	Value float64
}

// Matrix holds the rows of a sparse matrix, or its columns.
type Matrix = Lists[Entry]

// Lists is a sequence of growable lists that share one array. A list that
// outgrows its place moves to the array's end. The zero value is empty.
type Lists[T any] struct {
	spans []span
	pool  []T
}

type span struct{ start, end, limit int32 }

// Len returns the number of lists.
func (l *Lists[T]) Len() int { return len(l.spans) }

// Footprint returns the number of elements in use or left behind by a move.
func (l *Lists[T]) Footprint() int { return len(l.pool) }

// At returns list i. The slice is valid until a list grows.
func (l *Lists[T]) At(i int32) []T {
	s := &l.spans[i]
	return l.pool[s.start:s.end]
}

// Count returns the length of list i.
func (l *Lists[T]) Count(i int32) int32 {
	s := &l.spans[i]
	return s.end - s.start
}

// Reset removes all lists and keeps the memory.
func (l *Lists[T]) Reset() {
	l.spans, l.pool = l.spans[:0], l.pool[:0]
}

// CopyFrom makes the lists a copy of others.
func (l *Lists[T]) CopyFrom(other *Lists[T]) {
	l.spans = append(l.spans[:0], other.spans...)
	l.pool = append(l.pool[:0], other.pool...)
}

// Reserve makes room for that many more lists and elements.
func (l *Lists[T]) Reserve(lists, elements int) {
	l.spans, l.pool = Reserve(l.spans, lists), Reserve(l.pool, elements)
}

// Add appends a copy of list as the last list.
func (l *Lists[T]) Add(list []T) {
	if len(l.pool)+len(list) > cap(l.pool) || len(l.spans) == cap(l.spans) {
		l.Reserve(1, len(list))
	}
	start := int32(len(l.pool))
	l.pool = append(l.pool, list...)
	end := int32(len(l.pool))
	l.spans = append(l.spans, span{start, end, end})
}

// Layout replaces the contents by empty lists, list i with room for
// sizes[i]+spare elements.
func (l *Lists[T]) Layout(sizes []int32, spare int32) {
	l.spans = Resize(l.spans[:0], len(sizes))
	var next int32
	for i, size := range sizes {
		l.spans[i] = span{next, next, next + size + spare}
		next += size + spare
	}
	l.pool = Resize(l.pool[:0], int(next))
}

// Put appends v to list i, which must have room for it from Layout.
func (l *Lists[T]) Put(i int32, v T) {
	s := &l.spans[i]
	l.pool[s.end] = v
	s.end++
}

// Append appends v to list i, in amortized constant time.
func (l *Lists[T]) Append(i int32, v T) {
	s := &l.spans[i]
	if s.end == s.limit {
		l.Grow(i, 1)
	}
	l.pool[s.end] = v
	s.end++
}

// Grow makes room in list i for that many calls of Put.
func (l *Lists[T]) Grow(i, more int32) {
	s := &l.spans[i]
	if s.end+more <= s.limit {
		return
	}
	count, start := s.end-s.start, int32(len(l.pool))
	limit := start + count + count/2 + more + 1
	l.pool = Resize(l.pool, int(limit))
	copy(l.pool[start:], l.pool[s.start:s.end])
	*s = span{start, start + count, limit}
}

// Truncate keeps the first n elements of list i.
func (l *Lists[T]) Truncate(i int32, n int) {
	s := &l.spans[i]
	s.end = s.start + int32(n)
}

// Remove deletes element k of list i by moving the last one to its place.
func (l *Lists[T]) Remove(i int32, k int) {
	s := &l.spans[i]
	s.end--
	l.pool[int(s.start)+k] = l.pool[s.end]
}

// Transpose sets dst to the transpose of src, whose indices are below
// len(counts). It uses counts as scratch, and leaves each list room for spare
// more entries.
func Transpose(dst, src *Matrix, counts []int32, spare int32) {
	clear(counts)
	for i := range int32(src.Len()) {
		for _, e := range src.At(i) {
			counts[e.Index]++
		}
	}
	dst.Layout(counts, spare)
	for i := range int32(src.Len()) {
		for _, e := range src.At(i) {
			dst.Put(e.Index, Entry{i, e.Value})
		}
	}
}

// Dot returns the inner product of a sparse and a dense vector.
func Dot(entries []Entry, dense []float64) float64 {
	var sum float64
	for _, e := range entries {
		sum += e.Value * dense[e.Index]
	}
	return sum
}

// SquaredNorm returns the sum of the squared values.
func SquaredNorm(entries []Entry) float64 {
	var sum float64
	for _, e := range entries {
		sum += e.Value * e.Value
	}
	return sum
}
