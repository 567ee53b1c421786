// Package promise holds the test that nothing which a release offered is gone.
// It needs the history of the repository, so it runs under the build tag
// "promise"; see "make promise".
package promise
