//go:build !purego

package simd

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"
)

// kernel is one function of the generated assembly.
type kernel struct {
	name, text string
	isa        ISA
	requires   []string // the extensions, as the generator lists them
}

func allKernels(t *testing.T) (kernels []kernel) {
	t.Helper()
	module, requires := os.DirFS("../.."), regexp.MustCompile(`// Requires: (.*)`)
	err := fs.WalkDir(module, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		assembly, err := fs.ReadFile(module, path)
		for _, text := range strings.Split(string(assembly), "// func ")[1:] {
			k := kernel{text: text, isa: AVX2}
			k.name, _, _ = strings.Cut(text, "(")
			if strings.HasSuffix(k.name, "AVX512") {
				k.isa = AVX512
			} else if !strings.HasSuffix(k.name, "AVX2") {
				t.Errorf("%s in %s does not name its instruction set", k.name, path)
			}
			if list := requires.FindStringSubmatch(text); list != nil {
				k.requires = strings.Split(list[1], ", ")
			}
			kernels = append(kernels, k)
		}
		return err
	})
	if err != nil || len(kernels) == 0 {
		t.Fatalf("found %d kernels: %v", len(kernels), err)
	}
	return kernels
}

func TestNoKernelRunsOnAProcessorThatLacksOneOfItsExtensions(t *testing.T) {
	x, actual := &cpu.X86, cpu.X86
	defer func() { *x = actual }()
	flags := map[string]*bool{
		"SSE4.2": &x.HasSSE42, "POPCNT": &x.HasPOPCNT, "PCLMULQDQ": &x.HasPCLMULQDQ, "AVX": &x.HasAVX, "AVX2": &x.HasAVX2,
		"AVX512F": &x.HasAVX512F, "AVX512BW": &x.HasAVX512BW, "AVX512VL": &x.HasAVX512VL,
		"AVX512VBMI": &x.HasAVX512VBMI, "VPCLMULQDQ": &x.HasAVX512VPCLMULQDQ,
	}
	withAllBut := func(missing string) ISA {
		for name, flag := range flags {
			*flag = name != missing
		}
		return Best()
	}
	if isa := withAllBut(""); isa != AVX512 {
		t.Fatalf("a processor with every extension gets instruction set %d", isa)
	}
	if isa := withAllBut("AVX512F"); isa != AVX2 {
		t.Fatalf("a processor without AVX-512 gets instruction set %d", isa)
	}
	for _, k := range allKernels(t) {
		for _, extension := range k.requires {
			const partOfAMD64 = "MMX+"
			if extension != partOfAMD64 && withAllBut(extension) >= k.isa {
				t.Errorf("%s needs %s, which Best does not check for", k.name, extension)
			}
		}
	}
}

// avo takes AVX-512 registers when the first 16 run out, and does not list that.
// The result would pass every other test, and crash on the processors that the kernel is for.
func TestAVX2KernelsNeedNothingNewer(t *testing.T) {
	newer := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K[0-7]|AVX512\w+)\b`)
	for _, k := range allKernels(t) {
		if k.isa == AVX2 && newer.MatchString(k.text) {
			t.Errorf("%s uses %s", k.name, newer.FindString(k.text))
		}
	}
}
