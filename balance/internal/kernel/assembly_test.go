package kernel

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// avo takes AVX-512 registers when the first 16 run out. The result would pass
// every other test here, and crash on the processors that the kernel is for.
func TestAVX2KernelsNeedNothingNewer(t *testing.T) {
	newer := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K[0-7]|AVX512\w+)\b`)
	for _, file := range []string{"wordline_amd64.s", "../../../blockdev/nand/internal/kernel/chip_amd64.s"} {
		assembly, err := os.ReadFile(file)
		if err != nil || !strings.Contains(string(assembly), "AVX2(") {
			t.Fatalf("no AVX2 kernel in %s: %v", file, err)
		}
		for function := range strings.SplitSeq(string(assembly), "// func ") {
			if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") && newer.MatchString(function) {
				t.Errorf("%s uses %s", name, newer.FindString(function))
			}
		}
	}
}
