package exact

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"slices"
	"strconv"
)

// Digest hashes the content of an instance: words, each followed by a space.
type Digest struct {
	hash   hash.Hash
	buffer *bufio.Writer
}

// NewDigest begins a digest with the kind of the instance.
func NewDigest(kind string) Digest {
	d := Digest{hash: sha256.New()}
	d.buffer = bufio.NewWriter(d.hash)
	d.Word(kind)
	return d
}

// Word adds a word. Hashing cannot fail.
func (d Digest) Word(word string) {
	_, _ = d.buffer.WriteString(word)
	_ = d.buffer.WriteByte(' ')
}

// Ints adds integers.
func (d Digest) Ints(values ...int) {
	for _, v := range values {
		d.Word(strconv.Itoa(v))
	}
}

// Numbers adds numbers as "p", "p/q" in lowest terms, "+Inf" or "-Inf".
func (d Digest) Numbers(numbers ...Number) {
	for _, n := range numbers {
		if n.fraction != nil {
			d.Word(n.fraction.RatString())
		} else {
			d.Word(strconv.FormatFloat(n.Float+0, 'f', 0, 64))
		}
	}
}

// Sum returns the digest.
func (d Digest) Sum() string {
	_ = d.buffer.Flush()
	return "sha256:" + hex.EncodeToString(d.hash.Sum(nil))
}

// Digest identifies the LP by its numbers, whatever its names and the order of terms.
func (lp *LP) Digest() string {
	d := NewDigest("lp")
	d.Word(strconv.FormatBool(lp.Maximize))
	d.Ints(len(lp.Cost), len(lp.Rows))
	d.Numbers(lp.Constant)
	for j, cost := range lp.Cost {
		d.Numbers(cost, lp.Lower[j], lp.Upper[j])
	}
	for _, row := range lp.Rows {
		var terms []int
		for k, coef := range row.Coef {
			if coef.Float != 0 {
				terms = append(terms, k)
			}
		}
		slices.SortStableFunc(terms, func(a, b int) int { return row.Index[a] - row.Index[b] })
		d.Numbers(row.Lower, row.Upper)
		d.Ints(len(terms))
		for _, k := range terms {
			d.Ints(row.Index[k])
			d.Numbers(row.Coef[k])
		}
	}
	return d.Sum()
}
