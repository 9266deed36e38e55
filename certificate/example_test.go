package certificate_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/sepopt/sepopt/certificate"
	"github.com/sepopt/sepopt/lp"
)

// An exact solve gives a certificate, which proves nothing about another instance.
func ExampleVerify() {
	const file = "maximize\n x + y\nsubject to\n 3x + y <= 2\n x + 4y <= 2\nend"
	ctx := context.Background()
	model, err := lp.Read(strings.NewReader(file), lp.ReadSettings{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := lp.Solve(ctx, model, lp.Settings{Exact: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, instance := range []string{file, strings.Replace(file, "4y", "5y", 1)} {
		verdict, err := certificate.Verify(
			ctx,
			result.Certificate,
			[]io.Reader{strings.NewReader(instance)},
			certificate.Settings{},
		)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(verdict.Status, verdict.Value)
	}
	// Output:
	// optimal 10/11
	// certificate rejected: it is for another instance
}
