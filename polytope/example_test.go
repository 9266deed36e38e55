package polytope_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/polytope"
)

func ExampleHirsch() {
	prism, err := polytope.FromPoints([][]int{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}})
	if err != nil {
		log.Fatal(err)
	}
	v, err := polytope.Hirsch(context.Background(), prism, polytope.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d edges; diameter %d ≤ %d - %d: %v\n", v.Graph.Size(), v.Diameter, v.Facets, v.Dim, v.Holds)
	// Output: 9 edges; diameter 2 ≤ 5 - 3: true
}
