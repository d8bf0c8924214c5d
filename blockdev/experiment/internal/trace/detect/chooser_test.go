package detect

import (
	"strings"
	"testing"
)

func TestBadDescriptions(t *testing.T) {
	for want, s := range map[string]struct{ Format, Unit, Columns string }{
		"units of offset and size": {Columns: "op,offset:bytes,size"},
		"needs an offset":          {Columns: "op,size:bytes"},
		"and a size":               {Columns: "op,offset:bytes"},
		`"devcie" is not`:          {Columns: "devcie,offset,size", Unit: "bytes"},
		"named twice":              {Columns: "offset,size,length", Unit: "bytes"},
		"no unit of length":        {Columns: "offset:ms,size", Unit: "bytes"},
		"no unit of time":          {Columns: "time:4K,offset,size", Unit: "bytes"},
		"takes no unit":            {Columns: "device:4K,offset,size", Unit: "bytes"},
		"one meaning":              {Columns: "op:write=1:read=1,offset,size", Unit: "bytes"},
		"follows ...":              {Columns: "offset,...,size", Unit: "bytes"},
		"give one of them":         {Columns: "offset:4K", Format: "msr"},
		`"0"`:                      {Unit: "0"},
		`"size=ms"`:                {Unit: "size=ms"},
		`"2s"`:                     {Unit: "2s"},
	} {
		_, err := NewChooser(s.Format, s.Unit, s.Columns)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", s, err, want)
		}
	}
}
