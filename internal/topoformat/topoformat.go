// Package topoformat names the formats of topology files.
package topoformat

import "strings"

var byExtension = map[string]string{
	"yaml": "yaml", "yml": "yaml", "json": "yaml",
	"dot": "dot", "gv": "dot",
	"gml":     "gml",
	"graphml": "graphml", "xml": "graphml",
	"anynet": "anynet",
	"csv":    "csv", "tsv": "csv",
	"edgelist": "edgelist", "edges": "edgelist", "el": "edgelist",
}

// Find returns the format that an extension stands for, with or without its dot.
// Each format's name is one of its extensions.
func Find(extension string) (name string, ok bool) {
	name, ok = byExtension[strings.TrimPrefix(strings.ToLower(strings.TrimSpace(extension)), ".")]
	return name, ok
}
