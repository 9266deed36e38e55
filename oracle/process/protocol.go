package process

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/sepopt/sepopt/oracle"
)

const protocolVersion = 1

type greeting struct {
	Protocol  int      `json:"protocol"`
	Variables []string `json:"variables"`
}

type question struct {
	ID int       `json:"id"`
	X  []float64 `json:"x"`
}

// The limits on an answer keep what it is read into within about a gigabyte.
const maxBytes, maxNumbers, maxCuts = 256 << 20, 32 << 20, 2 << 20

// readAnswer returns the next line, or io.EOF. Its other errors, and those of parseAnswer, complete a
// sentence about the child.
func readAnswer(r *bufio.Reader) ([]byte, error) {
	var parts [][]byte
	for size := 0; size <= maxBytes; {
		part, err := r.ReadSlice('\n')
		parts = append(parts, bytes.Clone(part))
		size += len(part)
		if size == 0 {
			return nil, io.EOF
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return bytes.TrimRight(bytes.Join(parts, nil), "\r\n"), nil
		}
	}
	return nil, fmt.Errorf("printed a line of more than %d MiB", maxBytes>>20)
}

// answer has pointers wherever a missing or null value must not pass for 0.
type answer struct {
	ID    int             `json:"id"`
	Error *string         `json:"error"`
	Cuts  json.RawMessage `json:"cuts"`
	Point json.RawMessage `json:"point"`
}

type writtenCut struct {
	Index numbers[int]     `json:"index"`
	Coef  numbers[float64] `json:"coef"`
	RHS   *float64         `json:"rhs"`
	Tag   string           `json:"tag"`
}

// numbers is a list that stays nil if it is null, or holds a null.
type numbers[T int | float64] []T

func (n *numbers[T]) UnmarshalJSON(text []byte) error {
	if bytes.Contains(text, []byte("null")) {
		return nil
	}
	return json.Unmarshal(text, (*[]T)(n))
}

// parseAnswer returns the cuts, and the feasible point if the answer offers a well-formed one.
func parseAnswer(line []byte, id int) (cuts []oracle.Cut, point []float64, err error) {
	if bytes.Count(line, []byte(",")) > maxNumbers {
		return nil, nil, fmt.Errorf("printed an answer of more than %d values", maxNumbers)
	}
	var a answer
	switch err := json.Unmarshal(line, &a); {
	case err != nil:
		return nil, nil, fmt.Errorf("printed %.80q, which is no answer: %w", line, err)
	case a.Error != nil:
		return nil, nil, fmt.Errorf("reported: %.500s", *a.Error)
	case a.ID != id || !bytes.HasPrefix(a.Cuts, []byte("[")):
		return nil, nil, fmt.Errorf(`printed %.80q, but an answer needs "id": %d and "cuts"`, line, id)
	}
	var offered numbers[float64]
	if json.Unmarshal(a.Point, &offered) == nil && len(offered) > 0 {
		point = offered
	}
	cuts, err = parseCuts(a.Cuts)
	return cuts, point, err
}

// parseCuts takes a valid JSON array one cut at a time, so that a bad one is refused before the rest take memory.
func parseCuts(array []byte) ([]oracle.Cut, error) {
	decoder := json.NewDecoder(bytes.NewReader(array))
	_, _ = decoder.Token() // the opening bracket
	var cuts []oracle.Cut
	for k := 0; decoder.More(); k++ {
		var c writtenCut
		switch err := decoder.Decode(&c); {
		case err != nil:
			return nil, fmt.Errorf("printed a cut %d that is none: %w", k, err)
		case c.Index == nil || c.Coef == nil || c.RHS == nil:
			return nil, fmt.Errorf(`left a value out of the "index", "coef" or "rhs" of cut %d`, k)
		case k == maxCuts:
			return nil, fmt.Errorf("printed more than %d cuts at once", maxCuts)
		}
		cuts = append(cuts, oracle.Cut{Index: c.Index, Coef: c.Coef, RHS: *c.RHS})
		if c.Tag != "" {
			cuts[k].Tag = c.Tag
		}
	}
	return cuts, nil
}
