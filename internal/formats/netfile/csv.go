package netfile

import (
	"slices"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// The titles that a column may have.
var (
	fromTitles     = []string{"from", "source", "origin", "tail", "fromnode", "initnode", "src", "start"}
	toTitles       = []string{"to", "target", "destination", "head", "sink", "tonode", "termnode", "dst", "dest", "end"}
	capacityTitles = []string{"capacity", "cap"}
	costTitles     = []string{"cost", "unitcost", "weight", "time", "length", "distance"}
	demandTitles   = []string{"demand", "amount", "volume", "quantity", "trips", "flow", "value"}
	nameTitles     = []string{"name", "id", "label"}
)

func (n *Network) readCSV(arcs, demands textfile.File, decimalMark byte) error {
	t, h, err := openTable(arcs, decimalMark, capacityTitles)
	if err != nil {
		return err
	}
	names := typedNames{n, map[string]int{}, map[string]string{}}
	node := func(r textfile.Record, column int, create bool) int { return names.node(t, r, column, create) }
	checked := func(r textfile.Record, x float64, what string) float64 {
		if x < 0 {
			t.Fail(r, "%s %v is negative", what, x)
		}
		return x
	}

	from := h.Column(fromTitles)
	to := h.Column(toTitles)
	name := h.Column(nameTitles)
	capacity := h.NumberColumn(capacityTitles)
	cost := h.NumberColumn(costTitles)
	undirected := h.Column([]string{"undirected", "twoway"})
	directed := h.Column([]string{"directed", "oneway"})
	for _, r := range t.Rows {
		a := Arc{Name: r.Cell(name), From: node(r, from, true), To: node(r, to, true)}
		a.Capacity = checked(r, t.Limit(r, capacity, `the capacity ("inf" for none)`), "the capacity")
		a.Undirected = truth(t, r, undirected, false) || !truth(t, r, directed, true)
		if cost >= 0 {
			a.Cost = t.Float(r, cost, "the cost")
		}
		n.Arcs = textfile.Append(n.Arcs, a)
	}
	if t.Err() != nil {
		return t.Err()
	}
	if cost < 0 {
		n.Warnings = append(n.Warnings, arcs.Errorf(h.Line, "there is no cost column, so all costs are 0").Error())
	} else if h.Cells[cost] != costTitles[0] && h.Column(costTitles[slices.Index(costTitles, h.Cells[cost])+1:]) >= 0 {
		n.Warnings = append(n.Warnings, arcs.Errorf(h.Line, `the column %q is taken for the cost; to use another, title it "cost"`, h.Cells[cost]).Error())
	}

	if t, h, err = openTable(demands, decimalMark, demandTitles); err != nil {
		return err
	}
	from = h.Column(fromTitles)
	to = h.Column(toTitles)
	name = h.Column(nameTitles)
	demand := h.NumberColumn(demandTitles)
	if len(t.Rows) == 0 {
		t.Fail(h.Record, "there are no demands below the header")
	}
	for _, r := range t.Rows {
		n.Demands = textfile.Append(n.Demands,
			Demand{r.Cell(name), node(r, from, false), node(r, to, false), checked(r, t.Limit(r, demand, "the demand"), "the demand")})
	}
	return t.Err()
}

func openTable(file textfile.File, decimalMark byte, third []string) (*textfile.Table, textfile.Header, error) {
	t, err := file.Table()
	if err != nil {
		return nil, textfile.Header{}, err
	}
	t.DecimalMark = decimalMark
	h, found := t.FindHeader(fromTitles, toTitles, third)
	if !found {
		return nil, h, file.Errorf(1, "want a CSV header with the columns from, to and %s", third[0])
	}
	return t, h, nil
}

func truth(t *textfile.Table, r textfile.Record, column int, empty bool) bool {
	word := strings.ToLower(r.Cell(column))
	yes := slices.Contains([]string{"yes", "y", "true", "1"}, word)
	if !yes && !slices.Contains([]string{"no", "n", "false", "0", ""}, word) {
		t.Fail(r, "want yes or no, not %s", textfile.Quote(word))
	}
	return yes || word == "" && empty
}
