package lu

import "github.com/sepopt/sepopt/internal/sparse"

// buckets groups lines by their length, in doubly linked lists.
type buckets struct {
	heads []int32
	links []link
}

// link has, in place of a previous line, ^count for the head of list count.
type link struct{ previous, next int32 }

func (b *buckets) reset(lines, maxCount int) {
	b.heads = sparse.Filled(b.heads, max(lines, maxCount)+1, -1)
	b.links = sparse.Resize(b.links, lines)
}

// first returns a line of that length, or -1.
func (b *buckets) first(count int) int32 { return b.heads[count] }

// next returns the following line of the same length, or -1.
func (b *buckets) next(line int32) int32 { return b.links[line].next }

func (b *buckets) insert(line, count int32) {
	head := b.heads[count]
	b.links[line] = link{^count, head}
	if head >= 0 {
		b.links[head].previous = line
	}
	b.heads[count] = line
}

func (b *buckets) remove(line int32) {
	l := b.links[line]
	if l.previous < 0 {
		b.heads[^l.previous] = l.next
	} else {
		b.links[l.previous].next = l.next
	}
	if l.next >= 0 {
		b.links[l.next].previous = l.previous
	}
}

func (b *buckets) move(line, count int32) {
	b.remove(line)
	b.insert(line, count)
}
