// Package estimate refuses work that could not end, before it begins.
package estimate

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sepopt/sepopt/oracle"
)

// EllipsoidGap is the ellipsoid method's gap unless another is asked for.
const EllipsoidGap = 1e-7

// EllipsoidSize returns an error that wraps [oracle.ErrInput] and gives the estimate,
// if a problem of that many dimensions, net of equations, would take the ellipsoid
// method more than about an hour to bring within the gap.
func EllipsoidSize(dimension int, gap float64) error {
	const operationsPerHour = 1e14 // of one core with vector kernels
	d := float64(dimension)
	steps := d * (d + 1) * max(-math.Log(cmp.Or(gap, EllipsoidGap)), 1)
	if hours := 4 * d * d * steps / operationsPerHour; hours > 1 {
		return fmt.Errorf("%w: in %d dimensions the ellipsoid method needs about %.1e steps, or %.2g hours",
			oracle.ErrInput, dimension, steps, hours)
	}
	return nil
}
