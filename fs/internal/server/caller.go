package server

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"
)

// credentials are what decides a caller's rights. A request carries only its uid and gid.
type credentials struct {
	uid          uint32
	groups       []uint32
	capabilities uint64
}

// credentialsOf asks /proc for the rest. Where that cannot tell, as for a caller outside
// the server's PID namespace, root has every capability and others have none.
func credentialsOf(caller fuse.Caller) (c credentials, known bool) {
	c = credentials{uid: caller.Uid, groups: []uint32{caller.Gid}}
	dir := fmt.Sprint("/proc/", caller.Pid)
	text, _ := os.ReadFile(dir + "/status")
	status := map[string][]string{}
	for line := range strings.Lines(string(text)) {
		key, values, _ := strings.Cut(line, ":")
		status[key] = strings.Fields(values)
	}
	// The ids differ if the thread acts for someone else, or its pid has been given out again.
	if uids := status["Uid"]; len(uids) < 4 || uids[3] != fmt.Sprint(caller.Uid) || len(status["CapEff"]) == 0 {
		if caller.Uid == 0 {
			c.capabilities = ^uint64(0)
		}
		return c, false
	}
	for _, group := range status["Groups"] {
		if gid, err := strconv.ParseUint(group, 10, 32); err == nil {
			c.groups = append(c.groups, uint32(gid))
		}
	}
	// Anyone can have every capability in a user namespace of their own, and those do not count here.
	theirs, _ := os.ReadFile(dir + "/uid_map")
	if ours, _ := os.ReadFile("/proc/self/uid_map"); !bytes.Equal(theirs, ours) {
		return c, false
	}
	c.capabilities, _ = strconv.ParseUint(status["CapEff"][0], 16, 64)
	return c, true
}

func (c credentials) can(capability int) bool { return c.capabilities&(1<<capability) != 0 }

func (c credentials) inGroup(gid uint32) bool { return slices.Contains(c.groups, gid) }
