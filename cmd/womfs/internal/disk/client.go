package disk

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// releaseTimeout is how long a process that womfs did not start may keep the filesystem or its device open.
const releaseTimeout = 30 * time.Second

// client starts a server, and gives it orders.
type client struct {
	server  *exec.Cmd
	orders  io.Writer
	answers *json.Decoder
	log     bytes.Buffer
}

func startServer(home Home) (*client, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("find this program: %w", err)
	}
	c := &client{server: exec.Command(self, ServerCommand, string(home))}
	c.server.Stderr = &c.log
	c.server.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	orders, ordersErr := c.server.StdinPipe()
	answers, answersErr := c.server.StdoutPipe()
	err = errors.Join(ordersErr, answersErr)
	if err == nil {
		err = c.server.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("start the disk's server: %w", err)
	}
	c.orders = orders
	c.answers = json.NewDecoder(answers)
	return c, nil
}

func (c *client) ask(o order) (a answer, err error) {
	if json.NewEncoder(c.orders).Encode(o) != nil || c.answers.Decode(&a) != nil {
		return a, errors.New("the disk's server has ended") // stop says why
	}
	return a, nil
}

// stop waits for the server, whose mounts have been taken down, and returns any reason why the recording cannot be trusted.
func (c *client) stop() error {
	_ = json.NewEncoder(c.orders).Encode(order{Done: true}) // the server may have ended
	timer := time.AfterFunc(releaseTimeout, func() { _ = c.server.Process.Kill() })
	err := c.server.Wait()
	switch {
	case err == nil:
		timer.Stop()
		return nil
	case !timer.Stop():
		return errors.New("another process still has the filesystem open, and its loop device stays until that ends")
	}
	return fmt.Errorf("the disk's server failed: %w\n%s", err, bytes.TrimSpace(c.log.Bytes()))
}
