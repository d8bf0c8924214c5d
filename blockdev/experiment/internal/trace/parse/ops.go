package parse

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func parseOpWord(field []byte) (Op, error) {
	switch {
	case is(field, "w", "write"):
		return Write, nil
	case is(field, "r", "read"):
		return Read, nil
	}
	return 0, fmt.Errorf("operation %s is not R, W, Read or Write", Quote(field))
}

func parseOpTencent(field []byte) (Op, error) {
	switch n, err := parseWhole("IOType", field); {
	case err != nil:
		return 0, err
	case n == 0:
		return Read, nil
	case n == 1:
		return Write, nil
	}
	return 0, fmt.Errorf("IOType %s is not 0 (read) or 1 (write)", Quote(field))
}

// parseOpSCSI reads an operation code in hexadecimal. It knows the usual
// commands that move no blocks, and refuses the rest: they suggest decimal.
func parseOpSCSI(field []byte) (Op, error) {
	digits := field
	if len(digits) > 2 && is(digits[:2], "0x") {
		digits = digits[2:]
	}
	if code, err := strconv.ParseUint(string(digits), 16, 8); err == nil {
		switch code {
		case 0x08, 0x28, 0xa8, 0x88: // READ (6), (10), (12) and (16)
			return Read, nil
		case 0x0a, 0x2a, 0xaa, 0x8a, 0x2e, 0xae, 0x8e, 0x41, 0x93: // WRITE, WRITE AND VERIFY, WRITE SAME
			return Write, nil
		case 0x42: // UNMAP
			return Trim, nil
		case 0x00, 0x03, 0x12, 0x15, 0x16, 0x17, 0x1a, 0x1b, 0x1e, 0x25, 0x2f, 0x35, 0x4a, 0x4d, 0x55, 0x5a, 0x5e, 0x5f,
			0x85, 0x8f, 0x91, 0x9e, 0xa0, 0xa1, 0xa3, 0xaf:
			return noOp, nil
		}
	}
	return 0, fmt.Errorf("operation %s is no usual SCSI opcode in hexadecimal", Quote(field))
}

// describedOps reads "scsi", or a list such as "write=1:read=0:trim=3:skip=4".
func describedOps(spec string) (func([]byte) (Op, error), error) {
	if spec == "scsi" {
		return parseOpSCSI, nil
	}
	var (
		values []string
		ops    []Op
	)
	for item := range strings.SplitSeq(spec, ":") {
		name, value, _ := strings.Cut(item, "=")
		op, known := map[string]Op{"read": Read, "write": Write, "trim": Trim, "skip": noOp}[name]
		if !known || value == "" || slices.Contains(values, value) {
			return nil, errors.New("must be op:scsi, or give each value one meaning, as in op:write=1:read=0:trim=3:skip=4")
		}
		values = append(values, value)
		ops = append(ops, op)
	}
	return func(field []byte) (Op, error) {
		whole := bytes.TrimSuffix(field, []byte(".0")) // as data frames write it
		for i, value := range values {
			if is(field, value) || is(whole, value) {
				return ops[i], nil
			}
		}
		return 0, fmt.Errorf("operation %s is not among op:%s", Quote(field), spec)
	}, nil
}

// parseOpLoosely reads the words and letters that mean the same in every trace.
func parseOpLoosely(field []byte) (Op, error) {
	if op, err := parseOpWord(field); err == nil {
		return op, nil
	}
	switch {
	case is(field, "t", "trim", "discard", "unmap"):
		return Trim, nil
	case is(field, "flush", "sync"):
		return noOp, nil
	case isRWBS(field):
		return parseRWBS(field)
	}
	return 0, fmt.Errorf("operation %s is no word for a read, a write or a trim, so --columns must explain it, as in op:write=1:read=0 or op:scsi", Quote(field))
}

// parseRWBS reads the kernel's letters for an operation and its flags.
func parseRWBS(field []byte) (Op, error) {
	op := noOp
	for _, flag := range field {
		switch lower(flag) {
		case 'r':
			if op == noOp {
				op = Read
			}
		case 'w':
			if op != Trim {
				op = Write
			}
		case 'd':
			op = Trim // old kernels print a discard as WD
		case 'f', 'n', 'a', 's', 'm', 'b', 'e', 'u':
		case 'z': // a zone command: ZA appends, and ZR, ZO, ZC and ZF manage. WZ writes zeroes.
			if op == Write || bytes.Contains(field, []byte("ZA")) {
				return Write, nil
			}
			return noOp, nil
		default:
			return 0, fmt.Errorf("RWBS %s has an unknown flag", Quote(field))
		}
	}
	return op, nil
}

// isRWBS tells the kernel's letters from a word that happens to be made of them.
func isRWBS(field []byte) bool {
	if len(field) > 1 && lower(field[0]) == 'f' {
		field = field[1:]
	}
	return len(field) > 0 && is(field[:1], "r", "w", "d", "f", "n") && len(bytes.Trim(field[1:], "FASMEUfasmeu")) == 0
}
