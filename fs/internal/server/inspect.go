package server

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
)

// inspectXattr, followed by a block number, asks a mount for the cells of that
// block of a file. The reply is JSON, deflated to fit an attribute's 64 KiB.
const inspectXattr = "system.womfs.block."

type inspectReply struct {
	Wordline blockdev.Wordline
	Error    string
}

func (s *Server) inspect(in *fuse.InHeader, number string) ([]byte, error) {
	block, err := strconv.ParseInt(number, 10, 64)
	if err != nil {
		return nil, syscall.ENODATA
	}
	if !s.control.ownedBy(in.Caller) { // the cells give the data away, whatever the file's mode
		return nil, syscall.EPERM
	}
	var reply inspectReply
	reply.Wordline, err = s.volume.Inspect(in.NodeId, block)
	if err != nil {
		reply.Error = err.Error()
	}
	var value bytes.Buffer
	deflater, err := flate.NewWriter(&value, flate.DefaultCompression)
	if err != nil {
		return nil, err
	}
	err = errors.Join(json.NewEncoder(deflater).Encode(reply), deflater.Close())
	return value.Bytes(), err
}

// Inspect asks the server of a mounted file for the wordline of one of its blocks.
func Inspect(path string, block int64) (blockdev.Wordline, error) {
	value := make([]byte, 64<<10)
	n, err := unix.Lgetxattr(path, inspectXattr+strconv.FormatInt(block, 10), value)
	if err != nil {
		return blockdev.Wordline{}, err
	}
	var reply inspectReply
	if err := json.NewDecoder(flate.NewReader(bytes.NewReader(value[:n]))).Decode(&reply); err != nil {
		return blockdev.Wordline{}, fmt.Errorf("read the mount's reply: %w", err)
	}
	if reply.Error != "" {
		return blockdev.Wordline{}, errors.New(reply.Error)
	}
	return reply.Wordline, nil
}
