package oracletest_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/sepopt/sepopt/oracle"
	"github.com/sepopt/sepopt/oracle/oracletest"
)

// The set is x + y ≥ 1. An oracle that asks for 1.5 cuts off points of it.
func ExampleCheck() {
	for _, least := range []float64{1, 1.5} {
		rows := []oracle.Row{oracle.AtLeast([]int{0, 1}, []float64{1, 1}, least)}
		problem := oracle.Problem{Objective: []float64{1, 1}, Oracle: oracle.FromRows(rows)}
		err := oracletest.Check(context.Background(), problem, [][]float64{{1, 0}, {0, 1}}, oracletest.Settings{})
		fmt.Println(least, errors.Is(err, oracle.ErrContract))
	}
	// Output:
	// 1 false
	// 1.5 true
}
