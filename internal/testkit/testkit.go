// Package testkit has the helpers that the tests of several packages share. Only tests import it.
package testkit

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
)

// Must ends the test at any error.
func Must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// Slow skips the test under -short, which the race detector's run uses.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

// Noise returns random bytes. The stored volumes of old formats hold them, so a seed's bytes must never change.
func Noise(seed uint64, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte([]byte(fmt.Sprintf("%32d", seed)))).Read(data) // it cannot fail
	return data
}

// MemoryDir is t.TempDir in memory if it can be, for a test that syncs thousands of times.
func MemoryDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("/dev/shm", "womfs-test-") //nolint:usetesting // t.TempDir cannot be told where
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { Must(t, os.RemoveAll(dir)) })
	return dir
}
