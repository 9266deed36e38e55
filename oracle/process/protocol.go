package process

import (
	"bytes"
	"encoding/json"
	"fmt"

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

// answer has pointers wherever a missing or null value must not pass for 0.
type answer struct {
	ID    int     `json:"id"`
	Error *string `json:"error"`
	Cuts  *[]struct {
		Index []*int     `json:"index"`
		Coef  []*float64 `json:"coef"`
		RHS   *float64   `json:"rhs"`
		Tag   string     `json:"tag"`
	} `json:"cuts"`
}

// parseAnswer returns errors that complete a sentence about the child.
func parseAnswer(line []byte, id int) ([]oracle.Cut, error) {
	var a answer
	switch err := json.Unmarshal(line, &a); {
	case err != nil:
		return nil, fmt.Errorf("printed %.80q, which is no answer: %w", line, err)
	case a.Error != nil:
		return nil, fmt.Errorf("reported: %.500s", *a.Error)
	case a.ID != id || a.Cuts == nil:
		return nil, fmt.Errorf(`printed %.80q, but an answer needs "id": %d and "cuts"`, line, id)
	}
	var cuts []oracle.Cut
	for k, c := range *a.Cuts {
		index, wholeIndex := values(c.Index)
		coef, wholeCoef := values(c.Coef)
		if !wholeIndex || !wholeCoef || c.RHS == nil {
			return nil, fmt.Errorf(`left a value out of the "index", "coef" or "rhs" of cut %d`, k)
		}
		cuts = append(cuts, oracle.Cut{Index: index, Coef: coef, RHS: *c.RHS})
		if c.Tag != "" {
			cuts[k].Tag = c.Tag
		}
	}
	return cuts, nil
}

// parsePoint returns the feasible point that a well-formed answer offers, or nil.
func parsePoint(line []byte) []float64 {
	var a struct {
		Point []*float64 `json:"point"`
	}
	if !bytes.Contains(line, []byte(`"point"`)) || json.Unmarshal(line, &a) != nil {
		return nil
	}
	point, _ := values(a.Point)
	return point
}

func values[T any](pointers []*T) (list []T, whole bool) {
	for _, p := range pointers {
		if p == nil {
			return nil, false
		}
		list = append(list, *p)
	}
	return list, pointers != nil
}
