// Package page makes a report as one HTML file that needs nothing else: no
// script, font or picture is fetched. All its text is escaped.
package page

import (
	"bytes"
	_ "embed"
	"html/template"
	"path/filepath"

	"github.com/tramsim/tram/internal/outfile"
	"github.com/tramsim/tram/internal/plot"
)

// Page is a report.
type Page struct {
	Title    string
	Intro    []string // paragraphs
	Warnings []string
	Sections []Section
	Footer   string
}

// Section is a part of a report. One with no figure and no table is left out.
type Section struct {
	Title, Text string
	Figures     []Figure
	Table       Table
}

// Figure is a chart with the name of its file, less the extension.
type Figure struct {
	Name  string
	Chart plot.Chart
}

// Table has its header in the first row. Align has an l or an r for each column.
type Table struct {
	Align string
	Rows  [][]string
}

//go:embed page.html
var layout string

// HTML returns the page.
func (p Page) HTML() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"svg":   func(c plot.Chart) template.HTML { return template.HTML(c.SVG()) }, // package plot escapes its text
		"right": func(align string, column int) bool { return align[column] == 'r' },
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return out.Bytes(), err
}

// Save writes report.html into a folder, and beside it each figure as SVG.
func (p Page) Save(dir string) error {
	for _, s := range p.Sections {
		for _, f := range s.Figures {
			if err := outfile.Write(filepath.Join(dir, f.Name+".svg"), f.Chart.SVG()); err != nil {
				return err
			}
		}
	}
	html, err := p.HTML()
	if err != nil {
		return err
	}
	return outfile.Write(filepath.Join(dir, "report.html"), html)
}
