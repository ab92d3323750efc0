package study

import (
	"slices"

	"github.com/tramsim/tram/internal/report"
)

// A sheet lays out CSV rows that each have settings, some text, and groups of
// figures whose names are not known until all rows are.
type sheet struct {
	flags, texts []string
	prefixes     []string // of each group's columns
	rows         []sheetRow
}

type sheetRow struct {
	point  Point
	texts  []string
	groups []report.Figures
}

func (s *sheet) add(p Point, texts []string, groups ...report.Figures) {
	s.rows = append(s.rows, sheetRow{p, texts, groups})
}

func (s *sheet) cells() [][]string {
	rows := make([][]string, 1+len(s.rows))
	put := func(name string, cell func(sheetRow) string) {
		for slices.Contains(rows[0], name) { // a model's flag may have any name
			name += "_"
		}
		rows[0] = append(rows[0], name)
		for i, r := range s.rows {
			rows[i+1] = append(rows[i+1], cell(r))
		}
	}
	for _, flag := range s.flags {
		put(column(flag), func(r sheetRow) string { return r.point.Value(flag) })
	}
	for i, name := range s.texts {
		put(name, func(r sheetRow) string { return r.texts[i] })
	}
	for g, prefix := range s.prefixes {
		var names []string
		for _, r := range s.rows {
			names = addNames(names, r.groups[g])
		}
		for _, name := range names {
			put(prefix+name, func(r sheetRow) string { return exact(figure(r.groups[g], name)) })
		}
	}
	return rows
}
