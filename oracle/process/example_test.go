//go:build unix

package process_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sepopt/sepopt/oracle/process"
)

// A real child would read each point, and answer it. See examples/oracle/disc.py.
func ExampleStart() {
	const child = `read names; read question
echo '{"id": 1, "cuts": [{"index": [0, 1], "coef": [1, 1], "rhs": 1, "tag": "cover"}]}'`
	o, err := process.Start([]string{"sh", "-c", child}, []string{"x", "y"}, process.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	cuts, err := o.Separate(context.Background(), []float64{0, 0})
	fmt.Println(cuts, err, o.Close())
	// Output: [{[0 1] [1 1] 1 cover}] <nil> <nil>
}
