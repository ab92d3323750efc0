//go:build !unix

package node

import (
	"errors"
	"io/fs"
	"net"
	"os/exec"
)

// private has no mode bits to go by: a file here inherits its folder's access list.
func private(fs.FileInfo) bool { return true }

func inheritedSocket(int) (net.Conn, error) { return nil, errors.ErrUnsupported }

func detach(*exec.Cmd) {}

func announceSuspension(*watch) (stop func()) { return func() {} }
