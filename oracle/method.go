package oracle

import (
	"fmt"
	"slices"
)

// Method selects a solver, where a package offers a choice.
type Method int

// The methods.
const (
	// Cutting is the cutting-plane method at the vertices of its master LP. It is
	// the fastest unless the oracle is very slow.
	Cutting Method = iota
	// Ellipsoid is the ellipsoid method. It suits a few hundred variables at most.
	Ellipsoid
	// Center is the cutting-plane method at the analytic centres of its master LP.
	// It spends more time between questions, to ask an expensive oracle fewer.
	Center
)

var methodNames = []string{"cutting", "ellipsoid", "center"}

// String returns the name that [ParseMethod] takes.
func (m Method) String() string {
	if m < 0 || int(m) >= len(methodNames) {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methodNames[m]
}

// ParseMethod returns the method of that name.
func ParseMethod(name string) (Method, error) {
	if m := slices.Index(methodNames, name); m >= 0 {
		return Method(m), nil
	}
	return 0, fmt.Errorf("%w: unknown method %q; choose one of %v", ErrInput, name, methodNames)
}
