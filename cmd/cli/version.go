package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: noArguments,
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Println("tram", version())
			return failed(err)
		},
	}
}

// release is set by scripts/release.
var release string

// version is that of this module, also when it is part of a user's program.
func version() string {
	v := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/tramsim/tram" && m.Version != "" {
				v = m.Version
			}
		}
	}
	return fmt.Sprintf("%s %s %s/%s", cmp.Or(release, v), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
