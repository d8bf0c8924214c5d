package filesystem

import "testing"

func TestTheFileDataOfF2FSIsItsDirectWritesAndItsWriteback(t *testing.T) {
	const reads = "[READ]\napp direct data:\t7\nfs data:\t\t7\n"
	for iostat, want := range map[string]int64{
		"[WRITE]\napp buffered data:\t2  \napp direct data:\t8192  \nfs data:\t\t4096  \nfs cdata:\t\t5\nfs gc data:\t\t5\nfs cp data:\t\t5\n" + reads: 12288,
		"[WRITE]\nfs data:\t\t4096\n" + reads: -1,
		"":                                    -1,
	} {
		got, err := f2fsFileData(iostat)
		if err != nil {
			got = -1
		}
		if got != want {
			t.Errorf("%q gives %d, not %d: %v", iostat, got, want, err)
		}
	}
}
