package netfile

import (
	"math"
	"strings"

	"github.com/sepopt/sepopt/internal/formats/textfile"
)

// totalSlack is how far, relatively, the trips may be from their stated total,
// which published files round.
const totalSlack = 1e-4

// scanTNTP calls metadata for each "<KEY> value" line, and data for each other
// line without its comment.
func scanTNTP(s *textfile.Scanner, metadata func(key, value string), data func(line string)) {
	for s.Next() {
		line, _, _ := strings.Cut(s.Line(), "~")
		if key, value, closed := strings.Cut(line, ">"); closed && line[0] == '<' {
			metadata(strings.ToUpper(strings.Join(strings.Fields(key[1:]), " ")), strings.TrimSpace(value))
		} else if line = strings.TrimSpace(line); line != "" {
			data(line)
		}
	}
}

func (n *Network) readTNTP(s, trips *textfile.Scanner) error {
	links, firstThrough, ended := -1, 1, false
	scanTNTP(s, func(key, value string) {
		switch key {
		case "NUMBER OF NODES":
			if n.Nodes != nil {
				s.Fail("<NUMBER OF NODES> appears twice")
			}
			n.numberNodes(s, value)
		case "NUMBER OF LINKS":
			links = s.Count(value, "the number of links")
		case "FIRST THRU NODE":
			firstThrough = s.Count(value, "the first thru node")
		}
	}, func(line string) {
		row, rest, closed := strings.Cut(line, ";")
		w := s.Split(row)
		switch {
		case n.Nodes == nil || links < 0:
			s.Fail("<NUMBER OF NODES> and <NUMBER OF LINKS> must come before the links")
		case len(w) < 5 || rest != "" || ended && !closed:
			s.Fail(`want "FROM TO CAPACITY LENGTH TIME ... ;", but the line is cut off or malformed`)
		default:
			n.Arcs = textfile.Append(n.Arcs, Arc{
				From: n.node(s, w[0]), To: n.node(s, w[1]), Capacity: arcCapacity(s, w[2]), Cost: s.Float(w[4], "the free-flow time"),
			})
		}
		ended = closed
	})
	if links < 0 {
		s.Fail("the file has no <NUMBER OF LINKS>; the network comes first, then the trips")
	}
	checkCount(s, len(n.Arcs), links, "links")
	if s.Err() != nil {
		return s.Err()
	}
	for v := range min(firstThrough-1, len(n.Nodes)) {
		n.Nodes[v].NoThrough = true
	}
	return n.readTrips(trips)
}

func (n *Network) readTrips(s *textfile.Scanner) error {
	origin, stated, total := -1, math.NaN(), 0.0
	scanTNTP(s, func(key, value string) {
		if key == "TOTAL OD FLOW" {
			stated = s.Float(value, "the total flow")
		}
	}, func(line string) {
		if w := s.Split(line); len(w) > 0 && strings.EqualFold(w[0], "origin") {
			if hasWords(s, w, "Origin NODE") {
				origin = n.node(s, w[1])
			}
			return
		}
		if origin < 0 || !strings.HasSuffix(line, ";") {
			s.Fail(`want "Origin NODE", or after it "NODE : TRIPS ;", but the line is cut off or malformed`)
		}
		for entry := range strings.SplitSeq(strings.TrimSuffix(line, ";"), ";") {
			to, trips, _ := strings.Cut(entry, ":")
			d := Demand{From: origin, To: n.node(s, strings.TrimSpace(to)), Amount: amount(s, strings.TrimSpace(trips), "the demand")}
			total += d.Amount
			if d.Amount > 0 && d.From != d.To {
				n.Demands = textfile.Append(n.Demands, d)
			}
		}
	})
	if origin < 0 {
		s.Fail("the file has no trips")
	}
	if math.Abs(total-stated) > totalSlack*stated+0.5 {
		s.Fail("the trips sum to %.10g, but <TOTAL OD FLOW> says %.10g; is the file cut off?", total, stated)
	}
	return s.Err()
}
