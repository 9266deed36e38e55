// Package process runs an oracle in another process, so that it can be written
// in any language.
//
// The two sides exchange one JSON object a line, over the child's standard input
// and output. The first line, which gets no answer, names the variables:
//
//	{"protocol": 1, "variables": ["x", "y"]}
//
// Each later line is a question, and gets one answer with the same id:
//
//	{"id": 1, "x": [0.5, 2]}
//	{"id": 1, "cuts": [{"index": [0, 1], "coef": [-1, -1], "rhs": -2, "tag": "sum"}]}
//
// A cut means Σ coef·x[index] ≥ rhs, and its tag is optional. An empty list
// accepts the point. {"id": 1, "error": "why"} ends the solve. The child should
// flush each answer, and exit at the end of its input.
package process
