package outfile

import (
	"bytes"
	"syscall"
)

// copyAccessRules copies a file's access control list and its SELinux label. A service
// may be able to read its config by these alone.
func copyAccessRules(to, from string) error {
	for _, name := range []string{"system.posix_acl_access", "security.selinux"} {
		rule := attribute(from, name)
		if rule == nil || bytes.Equal(rule, attribute(to, name)) {
			continue
		}
		if err := syscall.Setxattr(to, name, rule, 0); err != nil {
			return err
		}
	}
	return nil
}

// attribute returns an extended attribute, or nil if the file has none of that name.
func attribute(path, name string) []byte {
	value := make([]byte, 64<<10) // the kernel's limit
	n, err := syscall.Getxattr(path, name, value)
	if err != nil {
		return nil
	}
	return value[:n]
}
