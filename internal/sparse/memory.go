package sparse

// A small array is cheapest when it has ample room and is used again. The arrays of an LP with millions of rows decide
// whether it fits the machine, so they get little room, and scratch memory is given back for the next step to use.

// Huge is the number of elements from which memory counts for more than the time to allocate it.
const Huge = 1 << 18

// Resize returns s with length n. It keeps the elements that s has; any others are unspecified.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	const slackShare, growthShare, mostFastGrowth = 32, 16, 2 * Huge
	slack := max(min(n, Huge)/2, n/slackShare)
	// What has been outgrown once is likely to be again.
	growth := max(min(cap(s), mostFastGrowth), cap(s)/growthShare)
	// Unlike append, make leaves the spare memory untouched.
	larger := make([]T, n, max(n+slack, cap(s)+growth))
	copy(larger, s)
	return larger
}

// Reserve returns s with room for that many more elements.
func Reserve[T any](s []T, more int) []T { return Resize(s, len(s)+more)[:len(s)] }

// Filled returns n copies of v, in the memory of s if it is large enough.
func Filled[T any](s []T, n int, v T) []T {
	s = Resize(s[:0], n)
	for i := range s {
		s[i] = v
	}
	return s
}

// Recycled returns scratch memory with the length 0, or nil if it is huge.
func Recycled[T any](s []T) []T {
	if cap(s) > Huge {
		return nil
	}
	return s[:0]
}
