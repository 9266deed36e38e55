// Package unionfind keeps disjoint sets as trees, whose paths it halves on each search (Tarjan and van
// Leeuwen, 1984).
package unionfind

// Sets has the parent of each element. A set's leader is its own, so one set joins another when its leader
// gets a parent there.
type Sets []int32

// Reset makes each of n elements a set of its own.
func (s *Sets) Reset(n int) {
	*s = (*s)[:0]
	for v := range int32(n) {
		*s = append(*s, v)
	}
}

// Find returns the leader of an element's set.
func (s Sets) Find(v int32) int32 {
	for s[v] != v {
		s[v] = s[s[v]]
		v = s[v]
	}
	return v
}

// Union joins the sets of two elements, under the lesser leader.
func (s Sets) Union(u, v int32) {
	u, v = s.Find(u), s.Find(v)
	s[max(u, v)] = min(u, v)
}
