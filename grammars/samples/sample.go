// Package tides reads tide gauges.
package tides

import (
	"fmt"
	"regexp"
)

var line = regexp.MustCompile(`^(\w+)\t(-?\d+)$`)

const usage = `gauge FILE
Prints the "mean" level.`

/* A Gauge is
one station. */
type Gauge struct {
	Name   string `json:"name"`
	levels []float64
}

func (g *Gauge) Mean() (mean float64, err error) {
	if len(g.levels) == 0 {
		return 0, fmt.Errorf("%s has no levels\n", g.Name)
	}
	for _, level := range g.levels {
		mean += level / float64(len(g.levels))
	}
	return mean, nil
}

func New() *Gauge { return &Gauge{levels: []float64{0x1p-2, 1_000.5, '\''}} }
