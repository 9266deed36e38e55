// Package plot draws the command's pictures. No library package imports it, so
// their users do not link the fonts.
package plot

import (
	"cmp"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Formats are the formats that a picture can be written in.
var Formats = []string{"svg", "png", "pdf"}

// The colours can be told apart with any common colour blindness.
var (
	Grey   = color.RGBA{170, 170, 170, 255}
	Blue   = color.RGBA{0, 114, 178, 255}
	Orange = color.RGBA{230, 159, 0, 255}
	Red    = color.RGBA{213, 60, 0, 255}
)

// Point is a place in a picture.
type Point = [2]float64

// Layer is one entry of the legend: lines through points, or dots at them.
type Layer struct {
	Label string
	Color color.Color
	Width float64 // of a line or a dot, in points
	Dots  bool
	Lines [][]Point
}

// Picture is a drawing with a title and a legend.
type Picture struct {
	Title  string
	X, Y   string // the axes' labels; without them there are no axes, and one scale
	Log    bool
	Layers []Layer
	Names  map[Point]string
	// Frame, if not nil, holds the points that must show, in place of the layers'.
	Frame []Point
}

func (l Layer) style() draw.LineStyle {
	return draw.LineStyle{Color: l.Color, Width: vg.Points(l.Width)}
}

func (l Layer) dot() draw.GlyphStyle {
	return draw.GlyphStyle{Color: l.Color, Radius: vg.Points(l.Width / 2), Shape: draw.CircleGlyph{}}
}

// Plot draws the layer.
func (l Layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, line := range l.Lines {
		points := make([]vg.Point, len(line))
		for k, at := range line {
			points[k] = (vg.Point{X: toX(at[0]), Y: toY(at[1])})
			if l.Dots {
				c.DrawGlyph(l.dot(), points[k])
			}
		}
		if !l.Dots {
			c.StrokeLines(l.style(), c.ClipLinesXY(points)...)
		}
	}
}

// Thumbnail draws the layer's sign in the legend.
func (l Layer) Thumbnail(c *draw.Canvas) {
	l.Width = max(l.Width, 2)
	if l.Dots {
		c.DrawGlyph(l.dot(), c.Center())
	} else {
		c.StrokeLine2(l.style(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
}

func (p Picture) frame() (low, high Point) {
	points := p.Frame
	for _, l := range p.Layers {
		for _, line := range l.Lines {
			if p.Frame == nil {
				points = append(points, line...)
			}
		}
	}
	low = Point{math.Inf(1), math.Inf(1)}
	high = Point{math.Inf(-1), math.Inf(-1)}
	for _, at := range points {
		low = Point{min(low[0], at[0]), min(low[1], at[1])}
		high = Point{max(high[0], at[0]), max(high[1], at[1])}
	}
	if len(points) == 0 {
		return Point{0, 0}, Point{1, 1}
	}
	for axis := range low {
		middle := (low[axis] + high[axis]) / 2
		half := (high[axis] - low[axis]) / 2
		if p.X == "" {
			half = max(half, (high[1-axis]-low[1-axis])/2/(1+0.08*float64(axis)))
		}
		half = 1.08 * cmp.Or(half, math.Abs(middle)/10, 1)
		if p.Log {
			low[axis], high[axis] = low[axis]/1.5, high[axis]*1.5
		} else {
			low[axis], high[axis] = middle-half, middle+half
		}
	}
	return low, high
}

// Write writes the picture in one of the Formats. The legend is below the drawing.
func (p Picture) Write(w io.Writer, format string) error {
	drawing, legend := plot.New(), plot.NewLegend()
	drawing.Title.Text = p.Title
	drawing.X.Label.Text = p.X
	drawing.Y.Label.Text = p.Y
	legend.Left = true
	lines := 0
	for _, l := range p.Layers {
		drawing.Add(l)
		legend.Add(l.Label, l)
		lines += len(l.Lines)
	}
	var names plotter.XYLabels
	for _, at := range slices.SortedFunc(maps.Keys(p.Names), func(a, b Point) int { return slices.Compare(a[:], b[:]) }) {
		names.XYs = append(names.XYs, plotter.XY{X: at[0], Y: at[1]})
		names.Labels = append(names.Labels, " "+p.Names[at])
	}
	if labels, err := plotter.NewLabels(names); err == nil && len(p.Names) > 0 {
		drawing.Add(labels)
	}
	low, high := p.frame()
	drawing.X.Min = low[0]
	drawing.Y.Min = low[1]
	drawing.X.Max = high[0]
	drawing.Y.Max = high[1]
	if p.X == "" {
		drawing.HideAxes()
	} else if p.Log {
		drawing.X.Scale = plot.LogScale{}
		drawing.Y.Scale = plot.LogScale{}
		drawing.X.Tick.Marker = plot.LogTicks{Prec: -1}
		drawing.Y.Tick.Marker = plot.LogTicks{Prec: -1}
	}

	// The page grows with the drawing, so that its lines stay apart.
	side := vg.Points(min(max(4*math.Sqrt(float64(lines)), 480), 2400))
	for _, style := range []*draw.TextStyle{&drawing.Title.TextStyle, &legend.TextStyle} {
		style.Font.Size *= side / 480
	}
	below := legend.TextStyle.Font.Size * 1.3 * vg.Length(len(p.Layers))
	page, err := draw.NewFormattedCanvas(side, side+below, format)
	if err != nil {
		return err
	}
	whole := draw.New(page)
	whole.FillPolygon(color.White, []vg.Point{whole.Min, {X: whole.Max.X}, whole.Max, {Y: whole.Max.Y}})
	drawing.Draw(draw.Crop(whole, 4, -8, below, -4))
	legend.Draw(draw.Crop(whole, 8, 0, 4, 0))
	_, err = page.WriteTo(w)
	return err
}
