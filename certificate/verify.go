package certificate

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"

	"github.com/sepopt/sepopt/internal/exact"
	"github.com/sepopt/sepopt/internal/formats/lpfile"
	"github.com/sepopt/sepopt/internal/formats/netfile"
	"github.com/sepopt/sepopt/internal/formats/textfile"
	"github.com/sepopt/sepopt/internal/formats/tsplib"
	"github.com/sepopt/sepopt/oracle"
)

// Settings tune a check. The zero value suits most.
type Settings struct {
	// Format and DecimalMark are those with which the instance was read, if any.
	Format      string
	DecimalMark byte
	// Threads limits the goroutines at work; 0 means one for each core.
	Threads int
}

// Verdict is what a certificate proves.
type Verdict struct {
	Status oracle.Status
	// Value is the optimum or, if the status is Limit, a bound on it.
	Value *big.Rat
}

// claims are the parts of a proof about one instance. Each returns an error that
// wraps ErrRejected if it does not hold.
type claims struct {
	digest   string
	maximize bool
	// primal checks the point against all constraints, and returns its value.
	primal func() (*big.Rat, error)
	// dual returns the bound that the multipliers prove.
	dual                  func() (*big.Rat, error)
	infeasible, unbounded func() error
}

// Verify checks a certificate against the file or files of an instance. An error
// that wraps [ErrRejected] gives the reason why it is no proof.
func Verify(ctx context.Context, c *Certificate, instance []io.Reader, settings Settings) (Verdict, error) {
	if c == nil {
		return Verdict{}, reject("there is no certificate")
	}
	if len(instance) < 1 || len(instance) > 2 || len(instance) == 2 && c.Problem != "flow" {
		return Verdict{}, fmt.Errorf("%w: want the instance's file, and for a network perhaps its demands", oracle.ErrInput)
	}
	files := make([]*textfile.File, 2)
	for k, r := range instance {
		file, err := textfile.Read(r)
		if files[k] = &file; err != nil {
			return Verdict{}, err
		}
	}
	all, err := c.claims(ctx, files, settings)
	if err != nil {
		return Verdict{}, err
	}
	if all.digest != c.Instance {
		return Verdict{}, reject("it is for another instance")
	}
	verdict, err := c.judge(all)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return Verdict{}, err
	}
	return verdict, nil
}

func (c *Certificate) claims(ctx context.Context, files []*textfile.File, settings Settings) (claims, error) {
	switch {
	case c.Problem == "lp" && c.LP != nil:
		data, err := lpfile.Read(*files[0], settings.Format)
		if err != nil {
			return claims{}, err
		}
		return c.LP.claims(exact.Reading(data.Numbers.Reading()).LP(data.Problem)), data.Numbers.Err()
	case c.Problem == "tsp" && c.TSP != nil:
		in, err := tsplib.Read(*files[0], settings.Format, settings.DecimalMark)
		if err != nil {
			return claims{}, err
		}
		return c.TSP.claims(ctx, in, settings.Threads), in.Numbers.Err()
	case c.Problem == "flow" && c.Flow != nil:
		network, err := netfile.Read(*files[0], files[1], settings.Format, settings.DecimalMark)
		if err != nil {
			return claims{}, err
		}
		all, err := c.Flow.claims(ctx, network, settings.Threads)
		return all, cmp.Or(err, network.Numbers.Err())
	}
	return claims{}, reject("it has no proof for the problem %s", textfile.Quote(c.Problem))
}

func (c *Certificate) judge(all claims) (Verdict, error) {
	switch c.Status {
	case "infeasible":
		return Verdict{Status: oracle.Infeasible}, all.infeasible()
	case "unbounded":
		return Verdict{Status: oracle.Unbounded}, all.unbounded()
	case "optimal", "limit":
	default:
		return Verdict{}, reject("unknown status %s", textfile.Quote(c.Status))
	}
	bound, err := all.dual()
	if err != nil {
		return Verdict{}, err
	}
	if c.Status == "limit" {
		if order := bound.Cmp(c.Value.value()); c.Value.Rat != nil && order != 0 && (order > 0) == all.maximize {
			return Verdict{}, reject("the duals prove only the bound %.60s", bound.RatString())
		}
		return Verdict{oracle.Limit, bound}, nil
	}
	value, err := all.primal()
	if err == nil && (value.Cmp(bound) != 0 || value.Cmp(c.Value.value()) != 0) {
		err = reject("the values do not meet: it claims %.60s, the point has %.60s, and the duals prove %.60s",
			c.Value.value().RatString(), value.RatString(), bound.RatString())
	}
	return Verdict{oracle.Optimal, value}, err
}

// positive rejects the value of a Farkas ray unless it proves infeasibility.
func positive(value *big.Rat, err error) error {
	if err == nil && value.Sign() <= 0 {
		return reject("the ray does not prove infeasibility")
	}
	return err
}

func times(a *big.Rat, b *big.Int) *big.Rat { return new(big.Rat).Mul(a, new(big.Rat).SetInt(b)) }

func over(a *big.Rat, b *big.Int) *big.Rat { return new(big.Rat).Quo(a, new(big.Rat).SetInt(b)) }
