package cli

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
)

// renameInExamples makes the examples of a command, and of those below it, call this program.
func renameInExamples(c *cobra.Command, program string) {
	c.Example = strings.ReplaceAll(c.Example, " tram ", " "+program+" ")
	for _, member := range c.Commands() {
		renameInExamples(member, program)
	}
}

// programName is what the help calls this program, which may be a user's own.
func programName() string {
	name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	if strings.ContainsAny(name, " \t") {
		return "tram" // cobra would take the first word for the name
	}
	return name
}

// plainSwitches takes pflag's remark off each boolean flag, and keeps the columns.
func plainSwitches(usages string) string {
	const remark = "[=true|false]"
	return strings.ReplaceAll(usages, remark, strings.Repeat(" ", len(remark)))
}
