package committee

import (
	"bytes"
	"errors"

	xdr "github.com/stellar/go-xdr/xdr3"
)

// Encode writes a message as XDR, as SCP's are, so that their sizes compare.
func Encode[T any](message *T) []byte {
	var b bytes.Buffer
	if _, err := xdr.Marshal(&b, message); err != nil {
		panic(err) // only a type that XDR cannot express fails
	}
	return b.Bytes()
}

// Decode is the inverse of Encode.
func Decode[T any](data []byte) (*T, error) {
	message := new(T)
	n, err := xdr.Unmarshal(bytes.NewReader(data), message)
	if err == nil && n < len(data) {
		err = errors.New("bytes follow the message")
	}
	return message, err
}
