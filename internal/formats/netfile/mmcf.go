package netfile

import "github.com/sepopt/sepopt/internal/formats/textfile"

func (n *Network) readMMCF(s *textfile.Scanner) error {
	var counts []string
	for len(counts) < 3 && s.Next() {
		counts = append(counts, s.Words()...)
	}
	if !hasWords(s, counts, "NODES ARCS COMMODITIES") {
		return s.Err()
	}
	n.numberNodes(s, counts[0])
	arcs := s.Count(counts[1], "the number of arcs")
	demands := s.Count(counts[2], "the number of commodities")
	for len(n.Arcs) < arcs && s.Next() {
		if w := s.Words(); hasWords(s, w, "FROM TO COST CAPACITY") {
			n.Arcs = textfile.Append(n.Arcs, Arc{
				From: n.node(
					s,
					w[0],
				),
				To:       n.node(s, w[1]),
				Cost:     s.Float(w[2], "the cost"),
				Capacity: arcCapacity(s, w[3]),
			})
		}
	}
	checkCount(s, len(n.Arcs), arcs, "arcs")
	for s.Next() {
		if w := s.Words(); hasWords(s, w, "ORIGIN DESTINATION DEMAND") {
			n.Demands = textfile.Append(
				n.Demands,
				Demand{From: n.node(s, w[0]), To: n.node(s, w[1]), Amount: amount(s, w[2], "the demand")},
			)
		}
	}
	checkCount(s, len(n.Demands), demands, "commodities")
	return s.Err()
}
