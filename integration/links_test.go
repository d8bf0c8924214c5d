package integration

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestEveryLinkInTheManualResolves(t *testing.T) {
	checkLinks(t, "..")
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	linked := linksOf(string(readFile(t, "../README.md")))
	for _, page := range manualPages(t, "..") {
		if page != "README.md" && !slices.Contains(linked, page) {
			t.Errorf("the README does not link to %s", page)
		}
	}
}

func TestEachTaskPageOpensWithItsCommand(t *testing.T) {
	opening := regexp.MustCompile("^# .*\n\n(.*\n\n)?```sh\n")
	pages, err := filepath.Glob("../docs/using/*.md")
	testkit.Must(t, err)
	if len(pages) == 0 {
		t.Fatal("docs/using has no pages")
	}
	for _, page := range pages {
		if !opening.Match(readFile(t, page)) {
			t.Errorf("%s has more than its title and one line before its first command", page)
		}
	}
}

// manualPages lists the README and the pages under docs/, relative to root.
func manualPages(t *testing.T, root string) []string {
	t.Helper()
	pages := []string{"README.md"}
	testkit.Must(t, fs.WalkDir(os.DirFS(root), "docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	}))
	return pages
}

// checkLinks holds that each relative link of the manual under root leads to a file, and its anchor to a heading.
func checkLinks(t *testing.T, root string) {
	t.Helper()
	for _, page := range manualPages(t, root) {
		from := filepath.Join(root, page)
		for _, link := range linksOf(string(readFile(t, from))) {
			if strings.Contains(link, "://") {
				continue
			}
			path, anchor, _ := strings.Cut(link, "#")
			target := from
			if path != "" {
				target = filepath.Join(filepath.Dir(from), path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is not there", page, link)
				continue
			}
			if anchor != "" && !slices.Contains(anchorsOf(string(readFile(t, target))), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, link)
			}
		}
	}
}

// withoutCodeBlocks drops the fenced blocks, in which # and brackets are no Markdown.
func withoutCodeBlocks(page string) string {
	return regexp.MustCompile("(?ms)^```.*?^```").ReplaceAllString(page, "")
}

// linksOf returns the targets of a page's links and images.
func linksOf(page string) (links []string) {
	link := regexp.MustCompile(`(?m)(?:\]\(|^\[[^\]]+\]: +)([^)\s]+)`)
	for _, match := range link.FindAllStringSubmatch(withoutCodeBlocks(page), -1) {
		links = append(links, match[1])
	}
	return links
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page string) (anchors []string) {
	heading := regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	earlier := map[string]int{}
	for _, match := range heading.FindAllStringSubmatch(withoutCodeBlocks(page), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		name := strings.ReplaceAll(words, " ", "-")
		anchor := name
		if earlier[name] > 0 {
			anchor = fmt.Sprint(name, "-", earlier[name])
		}
		earlier[name]++
		anchors = append(anchors, anchor)
	}
	return anchors
}
